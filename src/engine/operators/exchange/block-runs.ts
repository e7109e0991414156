// Reading spools in the order of their tags, as the morsels of a later stage.
import { gatherBatch } from '../../columns/gather.js';
import { selectionOf } from '../../columns/masks.js';
import { type Batch, sliceBatch, splitBatch } from '../../columns/vector.js';
import type { Morsel, Reader } from '../../connectors.js';
import { kernels } from '../../kernels/kernels.js';
import { type Spool, blockAt, blockCount } from '../../spool/spool.js';
import type { Steps } from '../steps.js';
import type { Task } from '../task.js';

/** The name under which a source can ask for `createRunReader`, to give rows that it has spooled. */
export const SPOOL_READER = 'engine:spool';

/** Consecutive rows of one spool. */
export interface BlockRun extends Morsel {
  readonly spool: number;
  readonly firstBlock: number;
  /** The rows of the first block that come before the run. */
  readonly skip: number;
  readonly rows: number;
  /** The rows of all the runs before this one. */
  readonly firstRow: number;
}

export interface RunLimits {
  readonly mostBytes: number;
  readonly mostRows?: number;
  /** Only the `count` rows after the first `offset` are wanted. */
  readonly offset?: number;
  readonly count?: number;
}

type OpenRun = { -readonly [Key in keyof BlockRun]: BlockRun[Key] };

export function planRuns(spools: readonly Spool[], limits: RunLimits): BlockRun[] {
  const { mostBytes, mostRows = Infinity, offset = 0, count = Infinity } = limits;
  const places = spools.flatMap((spool, index) =>
    Array.from({ length: blockCount(spool) }, (_, position) => ({
      index,
      position,
      block: blockAt(spool, position),
    })),
  );
  places.sort((left, right) => left.block.tag - right.block.tag);

  const runs: OpenRun[] = [];
  let seen = 0;
  places.forEach(({ index, position, block }, place) => {
    const before = places[place - 1];
    let continues = before?.index === index && before.position === position - 1;
    const end = Math.min(block.rows, offset + count - seen);
    for (let row = Math.max(0, offset - seen); row < end; continues = true) {
      let run = runs.at(-1);
      if (!run || !continues || run.bytes >= mostBytes || run.rows >= mostRows) {
        run = {
          spool: index,
          firstBlock: position,
          skip: row,
          rows: 0,
          bytes: 0,
          firstRow: seen + row - offset,
        };
        runs.push(run);
      }
      const rows = Math.min(end - row, mostRows - run.rows);
      run.rows += rows;
      run.bytes += (block.size * rows) / block.rows;
      row += rows;
    }
    seen += block.rows;
  });
  return runs;
}

export function createRunReader(step: Steps['sources']['blocks'], task: Task): Reader<BlockRun> {
  const { spools, types, wanted, sample } = step;
  const arena = task.createArena();
  const sampled = (batch: Batch, firstRow: number): Batch => {
    if (!sample) return batch;
    const mask = arena.allocate(batch.length);
    kernels.sampleRows(sample.seed, firstRow, batch.length, sample.fraction, mask);
    return gatherBatch(batch, selectionOf(mask, batch.length, arena), arena);
  };
  return {
    *read(run) {
      for (
        let position = run.firstBlock, skip = run.skip, done = 0;
        done < run.rows;
        position++, skip = 0
      ) {
        arena.reset();
        const batch = task.readBlock(blockAt(spools[run.spool]!, position), types, arena, wanted);
        const rows = Math.min(batch.length - skip, run.rows - done);
        yield* splitBatch(
          sampled(sliceBatch(batch, skip, rows), run.firstRow + done),
          task.settings.batchRows,
        );
        done += rows;
      }
    },
  };
}
