// What we keep of a footer. A layout crosses between threads and a table holds one for each file,
// so its chunks are rows of one array of numbers, checked and made objects only when asked for.
import { ChunkField, SPAN_BASE } from '../../../engine/kernels/parquet-footer.js';
import type { FileInfo } from '../../storage/store.js';
import { LIMITS, damaged, encrypted, unreadable } from './faults.js';
import type { FileSchema, Leaf } from './schema.js';
import { type Codec, asCount } from './thrift.js';

export interface ParquetLayout extends FileSchema {
  /** The program that wrote the file, as it names itself. */
  readonly writer: string;
  /** For each leaf, whether the file says that its statistics follow the order of its type. */
  readonly isOrderedByType: readonly boolean[];
  readonly groupRows: readonly number[];
  /** A row of `ChunkField` for each leaf of each row group. */
  readonly chunks: Float64Array;
  /** As much of the footer as those rows point into. */
  readonly footer: Uint8Array;
}

/** One leaf's pages in one row group. */
export interface Chunk {
  readonly start: number;
  readonly size: number;
  /** Nulls and empty lists count as values. */
  readonly values: number;
  readonly codec: Codec;
  /** A bit for each `Encoding` that its pages use. */
  readonly encodings: number;
  /** Where the list of its pages is. The size is 0 if the file has none. */
  readonly indexStart: number;
  readonly indexSize: number;
}

/** A chunk's fields. Each is NaN if it is absent, or is no count. */
export function fieldsOf(
  layout: ParquetLayout,
  group: number,
  leaf: number,
): (field: ChunkField) => number {
  const row = (group * layout.leaves.length + leaf) * ChunkField.Count;
  return (field) => asCount(layout.chunks[row + field]);
}

/** What a field of bytes holds, unless it is absent or too long for the kernel to have noted. */
export function bytesOf({ footer }: ParquetLayout, span: number): Uint8Array | undefined {
  const start = Math.floor(span / SPAN_BASE);
  const length = span % SPAN_BASE;
  return length < SPAN_BASE - 1 ? footer.subarray(start, start + length) : undefined;
}

export function chunkOf(layout: ParquetLayout, group: number, leaf: Leaf, file: FileInfo): Chunk {
  const field = fieldsOf(layout, group, leaf.index);
  const place = { file: file.path, column: leaf.name };
  if (field(ChunkField.IsEncrypted) === 1) throw encrypted(place);
  if (field(ChunkField.OtherFile) % SPAN_BASE > 0) {
    throw unreadable(place, 'lies in another file, which this one summarizes', 'Read that file');
  }
  const data = field(ChunkField.DataStart);
  const dictionary = field(ChunkField.DictionaryStart);
  // Some writers give the offset 0 for a dictionary that is absent, or that lies at `data`.
  const start = dictionary > 0 && dictionary < data ? dictionary : data;
  const size = field(ChunkField.Size);
  const values = field(ChunkField.Values);
  const rows = layout.groupRows[group]!;
  const isSound =
    field(ChunkField.Physical) === leaf.physical &&
    start > 0 &&
    start + size < file.size &&
    (leaf.maxRepetition === 0 ? values === rows : values >= rows);
  if (!isSound) {
    throw damaged(
      place,
      'the footer gives it a place, a type or a count of values that cannot be right',
    );
  }
  const indexStart = field(ChunkField.IndexStart);
  const indexSize = field(ChunkField.IndexSize);
  const hasIndex = indexStart + indexSize <= file.size && indexSize <= LIMITS.pageHeaderBytes;
  return {
    start,
    size,
    values,
    codec: field(ChunkField.Codec),
    encodings: field(ChunkField.Encodings) || 0,
    indexStart: hasIndex ? indexStart : 0,
    indexSize: hasIndex ? indexSize : 0,
  };
}
