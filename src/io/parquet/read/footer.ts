//   PAR1 | row group ... | footer | the footer's size: u32 | PAR1
import type { ReadableFile } from '../../storage/store.js';
import { LIMITS, damaged, encrypted, overLimit, unreadable } from './faults.js';
import { type Chunk, ENCRYPTED, type ParquetLayout, createLayout } from './layout.js';
import { type Leaf, parseSchema } from './schema.js';
import { statisticsReader } from './statistics.js';
import { FIELDS, type Struct, asCount, asList, asStruct, decodeStruct } from './thrift.js';

const MAGIC = 'PAR1';
const ENCRYPTED_MAGIC = 'PARE';
const TRAILER_SIZE = 8;
/** Holds most footers, so that one read is enough. */
const FIRST_READ = 64 << 10;

export async function readLayout(file: ReadableFile): Promise<ParquetLayout> {
  const place = { file: file.path };
  const footer = decodeStruct(await readFooter(file))?.struct;
  if (!footer || !Array.isArray(footer[FIELDS.file.rowGroups])) {
    throw damaged(place, 'its footer is malformed');
  }
  const schema = parseSchema(asList(footer[FIELDS.file.schema]), place);
  const rowsOf = (group: Struct): number => asCount(group[FIELDS.rowGroup.rows]);
  const allGroups = asList(footer[FIELDS.file.rowGroups]).map(asStruct);
  const groups = allGroups.filter((group) => rowsOf(group) !== 0);
  const groupRows = groups.map(rowsOf);
  const chunks = groups.map((group) => asList(group[FIELDS.rowGroup.chunks]));
  if (chunks.some((list) => list.length !== schema.leaves.length)) {
    throw damaged(place, 'a row group does not have the columns of its schema');
  }
  // Some writers leave the total at 0.
  const total = asCount(footer[FIELDS.file.rows]);
  const sum = groupRows.reduce((rows, more) => rows + more, 0);
  if (Number.isNaN(sum) || (total !== sum && total !== 0)) {
    throw damaged(place, 'its row groups do not add up to its count of rows');
  }
  const readStatistics = statisticsReader(footer, schema.leaves);
  return createLayout(schema, groupRows, (group, leaf) => {
    const chunk = asStruct(chunks[group]![leaf]);
    const metadata = asStruct(chunk[FIELDS.chunk.metadata]);
    return [
      parseChunk(chunk, schema.leaves[leaf]!, groupRows[group]!, file),
      readStatistics(asStruct(metadata[FIELDS.metadata.statistics]), leaf),
    ];
  });
}

async function readFooter(file: ReadableFile): Promise<Uint8Array> {
  const place = { file: file.path };
  const tail = Buffer.allocUnsafe(Math.min(file.size, FIRST_READ));
  if (tail.length > 0) await file.read(tail, file.size - tail.length);
  const magic = tail.toString('latin1', tail.length - MAGIC.length);
  if (magic === ENCRYPTED_MAGIC) throw encrypted(place);
  if (magic !== MAGIC || file.size < MAGIC.length + TRAILER_SIZE) {
    const reason = 'it does not end as a Parquet file does, so it is cut off or is not Parquet';
    throw damaged(place, file.size === 0 ? 'it is empty' : reason);
  }
  const end = tail.length - TRAILER_SIZE;
  const size = tail.readUInt32LE(end);
  if (size > file.size - TRAILER_SIZE - MAGIC.length) {
    throw damaged(place, 'its footer is said to be larger than the file');
  }
  if (size > LIMITS.footerBytes) {
    const clause = `has a footer of more than ${LIMITS.footerBytes >> 20} MiB`;
    throw overLimit(place, clause, 'Write it as several files, or with larger row groups');
  }
  if (size <= end) return tail.subarray(end - size, end);
  const footer = Buffer.allocUnsafe(size);
  await file.read(footer.subarray(0, size - end), file.size - TRAILER_SIZE - size);
  tail.copy(footer, size - end, 0, end);
  return footer;
}

function parseChunk(chunk: Struct, leaf: Leaf, rows: number, file: ReadableFile): Chunk {
  // The other columns of such a file can be read.
  if (chunk[FIELDS.chunk.encryption]) {
    return {
      start: 0,
      size: 0,
      values: rows,
      codec: 0,
      encodings: ENCRYPTED,
      indexStart: 0,
      indexSize: 0,
    };
  }
  if ((chunk[FIELDS.chunk.otherFile] as Uint8Array | undefined)?.length) {
    const clause = 'is only a summary of other Parquet files';
    throw unreadable({ file: file.path }, clause, 'Read those files instead');
  }
  const fields = FIELDS.metadata;
  const metadata = asStruct(chunk[FIELDS.chunk.metadata]);
  const data = asCount(metadata[fields.dataOffset]);
  const dictionary = asCount(metadata[fields.dictionaryOffset]);
  // Some writers give the offset 0 for a dictionary that is absent, or that lies at `data`.
  const start = dictionary > 0 && dictionary < data ? dictionary : data;
  const size = asCount(metadata[fields.storedSize]);
  const values = asCount(metadata[fields.values]);
  const isSound =
    metadata[fields.physical] === leaf.physical &&
    start >= MAGIC.length &&
    start + size <= file.size - TRAILER_SIZE &&
    (leaf.maxRepetition === 0 ? values === rows : values >= rows);
  if (!isSound) {
    const reason = 'the footer gives it a place, a type or a count of values that cannot be right';
    throw damaged({ file: file.path, column: leaf.name }, reason);
  }
  let encodings = 0;
  for (const encoding of asList(metadata[fields.encodings])) {
    encodings |= 1 << Math.min(asCount(encoding), 30);
  }
  const indexStart = asCount(chunk[FIELDS.chunk.indexOffset]);
  const indexSize = asCount(chunk[FIELDS.chunk.indexSize]);
  const hasIndex = indexStart + indexSize <= file.size && indexSize <= LIMITS.footerBytes;
  const codec = asCount(metadata[fields.codec]);
  return { start, size, values, codec, encodings, indexStart, indexSize: hasIndex ? indexSize : 0 };
}
