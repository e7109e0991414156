// A small file costs more to open, or to ask a server for, than to read. So it is read whole and
// once, and it shares a morsel with its neighbours.
import type { Settings } from '../../../engine/settings.js';
import { checkRange } from '../../storage/failures.js';
import { schemeOf } from '../../storage/paths.js';
import type { FileInfo, OpenFile } from '../../storage/store.js';

const SMALL_LOCAL_BYTES = 256 << 10;
const SMALL_REMOTE_BYTES = 1 << 20;
/** Opening a file and reading its header takes about as long as reading this many bytes. */
const BYTES_PER_OPENING = 32 << 10;
/** With several bundles each, the threads finish at about the same time. */
const BUNDLES_PER_THREAD = 4;
/** How many remote files one task fetches ahead of the one that it is working on. */
const FILES_AHEAD = 32;

export function isSmall({ path, size }: FileInfo, settings: Settings): boolean {
  const limit = schemeOf(path) ? SMALL_REMOTE_BYTES : SMALL_LOCAL_BYTES;
  return size <= Math.min(limit, settings.morselBytes);
}

/** Groups neighbours into runs of about a morsel's work. An item of `Infinity` bytes stays alone. */
export function bundle<Item extends { readonly file: FileInfo }>(
  items: readonly Item[],
  bytesOf: (item: Item) => number,
  { morselBytes, threads }: Settings,
): Item[][] {
  const costs = items.map((item) => bytesOf(item) + BYTES_PER_OPENING);
  const total = costs.filter(Number.isFinite).reduce((sum, cost) => sum + cost, 0);
  // Waiting is what remote files cost, and the files of one bundle wait side by side.
  const isRemote = items.some(({ file }) => schemeOf(file.path));
  const target = Math.min(morselBytes, total / (threads * (isRemote ? 1 : BUNDLES_PER_THREAD)));
  const bundles: Item[][] = [];
  let filled = Infinity;
  for (const [index, item] of items.entries()) {
    if (filled >= target || costs[index] === Infinity) {
      bundles.push([]);
      filled = 0;
    }
    bundles.at(-1)!.push(item);
    filled += costs[index]!;
  }
  return bundles;
}

/** Yields what `load` gives for each item, in order. Loads of remote files overlap. */
export async function* loadAhead<Item extends { readonly file: FileInfo }, Loaded>(
  items: readonly Item[],
  load: (item: Item) => Promise<Loaded>,
): AsyncGenerator<[Item, Loaded]> {
  const started: Promise<Loaded>[] = [];
  let next = 0;
  for (const item of items) {
    const ahead = schemeOf(item.file.path) ? FILES_AHEAD : 0;
    while (next < items.length && started.length <= ahead) {
      const loading = load(items[next++]!);
      // A failure is reported in its turn, which never comes if an earlier one ends the loop.
      loading.catch(() => undefined);
      started.push(loading);
    }
    yield [item, await started.shift()!];
  }
}

export function fileInMemory(path: string, bytes: Uint8Array): OpenFile {
  const file: OpenFile = {
    path,
    size: bytes.length,
    async read(target, position) {
      checkRange(file, position, target.length);
      target.set(bytes.subarray(position, position + target.length));
    },
    close: async () => undefined,
  };
  return file;
}
