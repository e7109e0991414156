// Calling parquet-wasm, safely. Only its synchronous reader is used: a panic in the other is thrown
// outside any promise and kills the thread. It is 5 MB of Wasm, so `import()` this file.
import { createRequire } from 'node:module';
import type * as ParquetWasm from 'parquet-wasm/node';
import { bytesAt } from '../../../engine/memory/views.js';
import type { Decompress } from './codecs.js';
import { excerptOfCompressed } from './excerpt.js';
import type { Codec } from './thrift.js';

/** Its memory never shrinks, so an instance that has grown past this is let go. */
const MOST_MEMORY_KEPT = 128 << 20;

let instance: typeof ParquetWasm | undefined;

/** An instance that no other code in the process shares, so that we can drop it. */
function instantiate(): typeof ParquetWasm {
  const require = createRequire(import.meta.url);
  const path = require.resolve('parquet-wasm/node');
  const shared = require.cache[path];
  Reflect.deleteProperty(require.cache, path);
  try {
    return require(path) as typeof ParquetWasm;
  } finally {
    if (shared) require.cache[path] = shared;
    else Reflect.deleteProperty(require.cache, path);
  }
}

/** A record batch in the Arrow C interface. */
export interface ForeignBatch {
  readonly memory: ArrayBuffer;
  readonly array: number;
  readonly schema: number;
}

/**
 * Decodes an excerpt and lends the result to `use`, which must copy what it keeps. Returns nothing
 * if the library refuses the excerpt or panics.
 */
export function decodeExcerpt<Result>(
  excerpt: Uint8Array,
  rows: number,
  use: (batch: ForeignBatch) => Result,
): Result | undefined {
  const library = (instance ??= instantiate());
  let stream: ParquetWasm.FFIStream;
  try {
    stream = library.readParquet(excerpt, { batchSize: rows }).intoFFI();
  } catch {
    // A panic unwinds nothing, so the instance's heap and stack are not to be trusted after it.
    instance = undefined;
    return undefined;
  }
  try {
    if (stream.numArrays() !== 1) return undefined;
    const array = stream.arrayAddr(0);
    const schema = stream.schemaAddr();
    const memory = (library.wasmMemory() as { buffer: ArrayBuffer }).buffer;
    if (memory.byteLength > MOST_MEMORY_KEPT) instance = undefined;
    return use({ memory, array, schema });
  } finally {
    stream.free();
  }
}

// Fields of the C interface's `ArrowArray`, with 32-bit pointers.
const BUFFERS = 40;
const CHILDREN = 44;
const VALUES_BUFFER = 4;

/**
 * Borrows the library's LZ4 codecs, which it does not export. The pointers are followed by hand
 * because arrow-js-ffi loads apache-arrow, which takes longer than reading most files.
 */
export function decompressor(codec: Codec): Decompress {
  return (source, target) =>
    decodeExcerpt(excerptOfCompressed(source, target.size, codec), 1, ({ memory, array }) => {
      const follow = (address: number): number => new DataView(memory).getUint32(address, true);
      const column = follow(follow(array + CHILDREN));
      const value = follow(follow(column + BUFFERS) + VALUES_BUFFER);
      bytesAt(target.address, target.size).set(new Uint8Array(memory, value, target.size));
      return true;
    }) ?? false;
}
