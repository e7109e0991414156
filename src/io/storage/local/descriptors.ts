// A worker has nothing else to do while it waits for the disk, and libuv's pool would only add
// threads and hand-overs, so it calls the system directly. The main thread must stay responsive.
import fs from 'node:fs';
import { promisify } from 'node:util';
import { isMainThread } from 'node:worker_threads';

type Soon<Result> = Result | Promise<Result>;

/** `read` and `write` return how many bytes they moved, which may be fewer than all. */
interface DescriptorCalls {
  open(path: string, flags: string): Soon<number>;
  read(descriptor: number, target: Uint8Array, position: number): Soon<number>;
  write(descriptor: number, bytes: Uint8Array): Soon<number>;
  stat(descriptor: number): Soon<fs.Stats>;
  close(descriptor: number): Soon<void>;
}

const blocking: DescriptorCalls = {
  open: fs.openSync,
  read: (descriptor, target, position) =>
    fs.readSync(descriptor, target, 0, target.length, position),
  write: (descriptor, bytes) => fs.writeSync(descriptor, bytes),
  stat: (descriptor) => fs.fstatSync(descriptor),
  close: fs.closeSync,
};

const read = promisify(fs.read);
const write = promisify(fs.write);

const pooled: DescriptorCalls = {
  open: promisify(fs.open),
  read: async (descriptor, target, position) =>
    (await read(descriptor, target, 0, target.length, position)).bytesRead,
  write: async (descriptor, bytes) => (await write(descriptor, bytes)).bytesWritten,
  stat: promisify(fs.fstat),
  close: promisify(fs.close),
};

export const descriptors: DescriptorCalls = isMainThread ? pooled : blocking;

/** Always in the pool: it can take long, and several can wait for one flush of the journal. */
export const syncDescriptor: (descriptor: number) => Promise<void> = promisify(fs.fsync);

/** Node moves less than 2 GiB in one call. */
export const LARGEST_CALL = 1 << 30;
