// Reading a text file from start to end, in bounded memory.
import { HeddleError, InputError } from '../../engine/errors.js';
import type { ReadableFile } from '../storage/store.js';
import { createDecoder } from './decode.js';
import { CARRIAGE_RETURN, LINE_FEED, type TextForm, type Warn } from './form.js';

const FIRST_READ = 64 << 10;
const LARGEST_READ = 2 << 20;
const UNPACKED_CHUNK = 256 << 10;

/** Reads grow, so that a sample is cheap and a whole remote file takes few requests. */
async function* storedChunks(file: ReadableFile, start: number = 0): AsyncGenerator<Buffer> {
  for (let position = start; position < file.size;) {
    const size = Math.min(Math.max(position, FIRST_READ), LARGEST_READ, file.size - position);
    const chunk = Buffer.allocUnsafe(size);
    await file.read(chunk, position);
    position += size;
    yield chunk;
  }
}

async function* gunzip(file: ReadableFile, packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { path } = file;
  const [zlib, stream] = await Promise.all([import('node:zlib'), import('node:stream')]);
  const unpacked = zlib.createGunzip({ chunkSize: UNPACKED_CHUNK });
  // A failure on either side also ends the iteration below, which reports it.
  stream.pipeline(packed, unpacked, () => undefined);
  try {
    yield* unpacked;
    // zlib takes a zero after a member for padding, and stops quietly whatever follows it.
    for await (const rest of storedChunks(file, unpacked.bytesWritten)) {
      if (rest.some((byte) => byte !== 0)) throw new Error('There is more after the padding.');
    }
  } catch (cause) {
    if (cause instanceof HeddleError) throw cause;
    const message = `${path} is a gzip file that is cut off or damaged. Copy or export it again.`;
    throw new InputError('INPUT_DAMAGED', message, { file: path, cause });
  }
}

/** A file's bytes, unpacked if they are gzip. */
export async function* unpackedChunks(
  file: ReadableFile,
  onGzip?: () => void,
): AsyncGenerator<Buffer> {
  const stored = storedChunks(file);
  const first = await stored.next();
  if (first.done) return;
  const all = (async function* () {
    yield first.value;
    yield* stored;
  })();
  const isGzip = first.value[0] === 0x1f && first.value[1] === 0x8b;
  if (isGzip) onGzip?.();
  yield* isGzip ? gunzip(file, all) : all;
}

/** The length of the whole lines in `bytes`. A final CR does not count, since an LF may follow. */
export function wholeLinesLength(bytes: Buffer): number {
  const length = bytes.lastIndexOf(LINE_FEED) + 1;
  return length + bytes.subarray(length, -1).lastIndexOf(CARRIAGE_RETURN) + 1;
}

/** Where to cut so that the decoder sees whole lines or, failing that, whole UTF-8 characters. */
export function decodableLength(bytes: Buffer): number {
  const lines = wholeLinesLength(bytes);
  if (lines > 0) return lines;
  const lastStart = bytes.subarray(-4).findLastIndex((byte) => (byte & 0xc0) !== 0x80);
  return lastStart < 0 ? bytes.length : Math.max(0, bytes.length - 4) + lastStart;
}

/** A file's text as UTF-8, with no byte-order mark. Chunks may end mid-line, and are not validated. */
export async function* streamText(
  file: ReadableFile,
  form: TextForm,
  warn: Warn,
): AsyncGenerator<Buffer> {
  const decode = await createDecoder(file.path, { ...form, isSplittable: false }, warn);
  let markLeft = form.markLength;
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of unpackedChunks(file)) {
    const bytes = Buffer.concat([rest, chunk.subarray(markLeft)]);
    markLeft = Math.max(0, markLeft - chunk.length);
    const length = decodableLength(bytes);
    rest = bytes.subarray(length);
    yield decode(bytes.subarray(0, length), false).bytes;
  }
  yield decode(rest, true).bytes;
}
