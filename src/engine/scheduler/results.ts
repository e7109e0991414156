import { setImmediate } from 'node:timers/promises';
import type { Batch } from '../columns/vector.js';
import { Arena } from '../memory/arena.js';
import { blocksOf, sizeOf } from '../spool/spool.js';
import type { Pipeline, Stored } from './pipeline.js';
import type { Query } from './query.js';

/** How long the main thread converts results before it lets the host's own work run. */
const TIME_SLICE_MS = 4;
/** How many values the main thread turns into objects, or back, between two looks at the clock. */
const VALUES_PER_STEP = 8192;
const MOST_ROWS_PER_STEP = 2048;
/** How far a stream may run ahead of its reader, in bytes of results. */
const WAVE_BYTES = 16 << 20;
/** And in morsels for each thread, since few results so far do not mean that the rest has few. */
const MOST_WAVE_MORSELS = 16;

/** How many rows of so many columns to convert between two calls of a pacer. */
export function rowsPerStep(columns: number): number {
  return Math.min(Math.ceil(VALUES_PER_STEP / columns), MOST_ROWS_PER_STEP);
}

/** Returns a function to await between pieces of work on the main thread. */
export function pacer(query: Pick<Query, 'signal'>): () => Promise<void> {
  let sliceEnd = performance.now() + TIME_SLICE_MS;
  return async () => {
    if (performance.now() > sliceEnd) {
      await setImmediate();
      sliceEnd = performance.now() + TIME_SLICE_MS;
    }
    query.signal.throwIfAborted();
  };
}

/** Stored rows in order, on the main thread. Each batch is valid until the next is asked for. */
async function* readStored(
  { spools, schema, owners }: Stored,
  query: Query,
): AsyncGenerator<Batch> {
  const arena = new Arena(query.memory);
  const pace = pacer(query);
  for (const block of blocksOf(spools).sort((left, right) => left.tag - right.tag)) {
    await pace();
    arena.reset();
    yield query.readBlock(block, schema, arena);
  }
  arena.release();
  await query.free(owners);
}

/** Runs a pipeline to its end, and then gives its rows. */
export async function* allBatches(pipeline: Pipeline): AsyncGenerator<Batch> {
  yield* readStored(await pipeline.collect(), pipeline.query);
}

/**
 * Runs a pipeline a few morsels at a time, one such wave ahead of the reader. A slow reader so holds
 * no thread and little memory, and a wave whose thread dies is run again before any of it is seen.
 */
export async function* streamedBatches(pipeline: Pipeline): AsyncGenerator<Batch> {
  const { query } = pipeline;
  const total = pipeline.morsels.length;
  let taken = 0;
  let size = query.settings.threads;
  const nextWave = (): Promise<Stored> | undefined => {
    if (taken >= total) return undefined;
    let before = 0;
    const feeds = pipeline.parts.feeds.map((feed) => {
      const from = taken - before;
      before += feed.morsels.length;
      return { ...feed, morsels: feed.morsels.slice(Math.max(0, from), Math.max(0, from + size)) };
    });
    taken += size;
    const wave = pipeline.with({ feeds, owners: [] }).collect();
    // Its failure is reported when the reader gets to it.
    wave.catch(() => undefined);
    return wave;
  };
  for (let wave = nextWave(); wave;) {
    const stored = await wave;
    size =
      sizeOf(stored.spools) < WAVE_BYTES / 2
        ? Math.min(size * 2, query.settings.threads * MOST_WAVE_MORSELS)
        : Math.max(query.settings.threads, size >> 1);
    wave = nextWave();
    yield* readStored(stored, query);
  }
}
