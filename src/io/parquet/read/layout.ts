// What we keep of a footer. A layout crosses between threads and a table holds one for each file,
// so its chunks are rows of one array of numbers, and become objects only when they are asked for.
import type { FileSchema } from './schema.js';
import type { Codec } from './thrift.js';

/** One leaf's pages in one row group. */
export interface Chunk {
  readonly start: number;
  readonly size: number;
  /** Nulls and empty lists count as values. */
  readonly values: number;
  readonly codec: Codec;
  /** A bit for each `Encoding` that its pages use, or `ENCRYPTED`. */
  readonly encodings: number;
  /** Where the list of its pages is. The size is 0 if the file has none. */
  readonly indexStart: number;
  readonly indexSize: number;
}

export const ENCRYPTED = -1;

export interface ChunkStatistics {
  /** NaN if unknown. */
  readonly nulls: number;
  /** The least and greatest value as stored, if they are known and can be trusted. */
  readonly bounds: readonly [min: Uint8Array, max: Uint8Array] | undefined;
}

export interface ParquetLayout extends FileSchema {
  readonly groupRows: readonly number[];
  /** `CHUNK_NUMBERS` for each leaf of each row group. */
  readonly chunks: Float64Array;
  readonly bounds: Uint8Array;
}

//   start | size | values | codec | encodings | index start | index size | nulls | min | max | end
//
// The last three are places in `bounds`, and NaN if the chunk has none.
const CHUNK_NUMBERS = 11;
const NULLS = 7;

export function createLayout(
  schema: FileSchema,
  groupRows: readonly number[],
  describe: (group: number, leaf: number) => readonly [Chunk, ChunkStatistics],
): ParquetLayout {
  const chunks = new Float64Array(groupRows.length * schema.leaves.length * CHUNK_NUMBERS).fill(
    NaN,
  );
  const allBounds: Uint8Array[] = [];
  let boundsSize = 0;
  let at = 0;
  for (let group = 0; group < groupRows.length; group++) {
    for (let leaf = 0; leaf < schema.leaves.length; leaf++, at += CHUNK_NUMBERS) {
      const [chunk, { nulls, bounds }] = describe(group, leaf);
      const { start, size, values, codec, encodings, indexStart, indexSize } = chunk;
      chunks.set([start, size, values, codec, encodings, indexStart, indexSize, nulls], at);
      if (!bounds) continue;
      chunks[at + NULLS + 1] = boundsSize;
      chunks[at + NULLS + 2] = boundsSize += bounds[0].length;
      chunks[at + NULLS + 3] = boundsSize += bounds[1].length;
      allBounds.push(bounds[0], bounds[1]);
    }
  }
  // A small Buffer is part of a pool, all of which would be cloned with it.
  const bounds = new Uint8Array(Buffer.concat(allBounds, boundsSize));
  return { ...schema, groupRows, chunks, bounds };
}

function numbersOf(layout: ParquetLayout, group: number, leaf: number): (field: number) => number {
  const at = (group * layout.leaves.length + leaf) * CHUNK_NUMBERS;
  return (field) => layout.chunks[at + field]!;
}

export function chunkOf(layout: ParquetLayout, group: number, leaf: number): Chunk {
  const number = numbersOf(layout, group, leaf);
  return {
    start: number(0),
    size: number(1),
    values: number(2),
    codec: number(3),
    encodings: number(4),
    indexStart: number(5),
    indexSize: number(6),
  };
}

export function statisticsOf(layout: ParquetLayout, group: number, leaf: number): ChunkStatistics {
  const number = numbersOf(layout, group, leaf);
  const bound = (field: number): Uint8Array =>
    layout.bounds.subarray(number(field), number(field + 1));
  const isBounded = !Number.isNaN(number(NULLS + 1));
  return {
    nulls: number(NULLS),
    bounds: isBounded ? [bound(NULLS + 1), bound(NULLS + 2)] : undefined,
  };
}
