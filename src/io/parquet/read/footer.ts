//   PAR1 | row group ... | footer | the footer's size: u32 | PAR1
import { kernels } from '../../../engine/kernels/kernels.js';
import { ChunkField, FOOTER_FIELDS, Summary } from '../../../engine/kernels/parquet-footer.js';
import { type Arena, withArena } from '../../../engine/memory/arena.js';
import { bytesAt, float64sAt, uint32sAt } from '../../../engine/memory/views.js';
import type { ReadableFile } from '../../storage/store.js';
import { LIMITS, type Place, damaged, encrypted, overLimit } from './faults.js';
import type { ParquetLayout } from './layout.js';
import { parseSchema } from './schema.js';
import { FIELDS, asCount, asList, asStruct, asText, decodeWalked } from './thrift.js';

const MAGIC = 'PAR1';
const ENCRYPTED_MAGIC = 'PARE';
const TRAILER_SIZE = 8;
/** Holds most footers, so that one read is enough. */
const FIRST_READ = 64 << 10;

// prettier-ignore
enum FileField { Schema = 2, Rows, RowGroups, Writer = 6, ColumnOrders }

export async function readLayout(file: ReadableFile): Promise<ParquetLayout> {
  const place = { file: file.path };
  const footer = await readFooter(file);
  const index = withArena((arena) => indexFooter(footer, arena));
  if (!index || index.groupsEnd === 0) {
    throw damaged(place, 'its footer is malformed');
  }
  const { groups, chunks, field } = index;
  const columns = describeColumns(field, place);
  const groupRows = Array.from({ length: groups.length / 2 }, (_, group) =>
    asCount(groups[group * 2]),
  );
  const width = columns.leaves.length;
  if (
    chunks.length !== groupRows.length * width * ChunkField.Count ||
    groupRows.some((_, group) => groups[group * 2 + 1] !== width)
  ) {
    throw damaged(place, 'a row group does not have the columns of its schema');
  }
  // Some writers leave the total at 0.
  const total = asCount(decodeField(field(FileField.Rows)));
  const sum = groupRows.reduce((rows, more) => rows + more, 0);
  if (Number.isNaN(sum) || (total !== sum && total !== 0)) {
    throw damaged(place, 'its row groups do not add up to its count of rows');
  }
  // A copy, because a clone of part of a buffer takes all of it.
  return {
    ...columns,
    groupRows,
    chunks,
    footer: new Uint8Array(footer.subarray(0, index.groupsEnd)),
  };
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

interface FooterIndex {
  /** For each row group, its rows and its chunks. */
  readonly groups: Float64Array;
  readonly chunks: Float64Array;
  readonly groupsEnd: number;
  /** One of the footer's own fields, as a structure of that field alone. Empty if it is absent. */
  readonly field: (number: FileField) => Buffer;
}

/** No sound row group or chunk is described in fewer bytes. It bounds the tables' memory. */
const SMALLEST_ENTRY = 6;
const FIRST_FIELD = 1 << 4;

function indexFooter(footer: Uint8Array, arena: Arena): FooterIndex | undefined {
  const address = arena.allocate(footer.length);
  bytesAt(address, footer.length).set(footer);
  const summarySize = Summary.Fields + FOOTER_FIELDS * 3;
  const walk = (countOnly: boolean, groupCount: number, chunkCount: number) => {
    const summary = arena.filled(summarySize * 4, 0);
    const groups = arena.allocate(groupCount * 2 * 8);
    const chunks = arena.allocate(chunkCount * ChunkField.Count * 8);
    const isSound = kernels.indexFooter(address, footer.length, countOnly, summary, groups, chunks);
    return { isSound, summary: uint32sAt(summary, summarySize).slice(), groups, chunks };
  };
  const { isSound, summary } = walk(true, 1, 1);
  const groupCount = summary[Summary.RowGroups]!;
  const chunkCount = summary[Summary.Chunks]!;
  if (!isSound || (groupCount + chunkCount) * SMALLEST_ENTRY > footer.length) return undefined;
  const { groups, chunks } = walk(false, groupCount, chunkCount);
  const entry = (number: FileField): Uint32Array => summary.subarray(Summary.Fields + number * 3);
  return {
    groups: float64sAt(groups, groupCount * 2).slice(),
    chunks: float64sAt(chunks, chunkCount * ChunkField.Count).slice(),
    groupsEnd: entry(FileField.RowGroups)[2]!,
    field(number) {
      const [type, start, end] = entry(number);
      if (type === 0) return Buffer.alloc(0);
      return Buffer.concat([
        Uint8Array.of(FIRST_FIELD | type!),
        footer.subarray(start, end),
        Uint8Array.of(0),
      ]);
    },
  };
}

function decodeField(alone: Uint8Array): unknown {
  return decodeWalked(alone).field_1;
}

type Columns = Omit<ParquetLayout, 'groupRows' | 'chunks' | 'footer'>;

/** The files of a table mostly have one schema, and this way they share one description of it. */
let lastSeen: { readonly bytes: Buffer; readonly columns: Columns } | undefined;

function describeColumns(field: FooterIndex['field'], place: Place): Columns {
  const parts = [FileField.Schema, FileField.Writer, FileField.ColumnOrders].map(field);
  const bytes = Buffer.concat(parts);
  if (!lastSeen?.bytes.equals(bytes)) {
    if (bytes.length > LIMITS.schemaBytes) {
      throw overLimit(
        place,
        `has a schema of more than ${LIMITS.schemaBytes >> 20} MiB`,
        'Split its columns',
      );
    }
    const [elements, writer, orders] = parts.map(decodeField);
    const columns = {
      ...parseSchema(asList(elements), place),
      writer: asText(writer) ?? '',
      isOrderedByType: asList(orders).map((order) => FIELDS.columnOrder.ofType in asStruct(order)),
    };
    lastSeen = { bytes, columns };
  }
  return lastSeen.columns;
}
