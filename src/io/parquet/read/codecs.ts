import type { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { Bytes } from '../../../engine/columns/block.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import { bytesAt } from '../../../engine/memory/views.js';
import { type Place, unreadable } from './faults.js';
import { Codec } from './thrift.js';

/** Fills `target`, which ends in padding. False unless `source` holds exactly that much. */
export type Decompress = (source: Bytes, target: Bytes) => boolean;

export const copyStored: Decompress = (source, target) => {
  if (source.size === target.size)
    kernels.copyUnaligned(target.address, source.address, source.size);
  return source.size === target.size;
};

const snappy: Decompress = (source, target) =>
  Boolean(kernels.decompressSnappy(source.address, source.size, target.address, target.size));

function throughZlib(decompress: typeof gunzipSync | typeof brotliDecompressSync): Decompress {
  return (source, { address, size }) => {
    let output: Buffer;
    try {
      const options = { maxOutputLength: size, chunkSize: Math.max(size + 1, 64) };
      output = decompress(bytesAt(source.address, source.size), options);
    } catch {
      return false;
    }
    bytesAt(address, size).set(output);
    return output.length === size;
  };
}

let zstd: Promise<Decompress> | undefined;

/** parquet-wasm has this codec too, but built for size: it takes several times as long. */
async function loadZstd(): Promise<Decompress> {
  const decoder = new (await import('zstddec')).ZSTDDecoder();
  await withoutFetch(() => decoder.init());
  return (source, { address, size }) => {
    // It reports a failure as an empty result.
    const output = decoder.decode(bytesAt(source.address, source.size), size);
    if (output.length === size) bytesAt(address, size).set(output);
    return output.length === size;
  };
}

/** Given the chance, the decoder fetches its Wasm from a `data:` URL, for which Node loads its HTTP client. */
function withoutFetch<Result>(start: () => Result): Result {
  const original = Object.getOwnPropertyDescriptor(globalThis, 'fetch');
  if (!original?.configurable) return start();
  Reflect.deleteProperty(globalThis, 'fetch');
  try {
    return start();
  } finally {
    Object.defineProperty(globalThis, 'fetch', original);
  }
}

export async function loadCodec(codec: Codec, place: Place): Promise<Decompress> {
  switch (codec) {
    case Codec.None:
      return copyStored;
    case Codec.Snappy:
      return snappy;
    case Codec.Gzip:
      return throughZlib((await import('node:zlib')).gunzipSync);
    case Codec.Brotli:
      return throughZlib((await import('node:zlib')).brotliDecompressSync);
    case Codec.Zstd:
      return (zstd ??= loadZstd());
    case Codec.Lz4:
    case Codec.Lz4Raw:
      return (await import('./parquet-wasm.js')).decompressor(codec);
    default: {
      const clause = `is compressed with ${codec === Codec.Lzo ? 'LZO' : 'an unknown codec'}`;
      throw unreadable(place, clause, 'Write the file with Snappy, zstd, gzip, LZ4 or Brotli');
    }
  }
}
