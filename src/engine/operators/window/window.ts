import type { Batch } from '../../columns/vector.js';
import type { Reader } from '../../connectors.js';
import { DataError } from '../../errors.js';
import { Arena } from '../../memory/arena.js';
import { Scope } from '../../memory/scope.js';
import type { DataType } from '../../plan/types.js';
import { type Block, blocksOf, rowsOf } from '../../spool/spool.js';
import { type SortedBatch, Sorter } from '../sort/sorter.js';
import type { PartitionMorsel, Steps } from '../steps.js';
import type { Task } from '../task.js';
import { Pages } from './pages.js';
import type { WindowPass } from './pass.js';
import { type Boundaries, PlaceTracker } from './places.js';
import { createWindowColumn } from './window-columns.js';

const MOST_ROWS = 2 ** 31 - 1;

/** Adds window columns to one partition of an exchange, which holds whole window partitions. */
export function createWindow(
  { spools, types, passes }: Steps['sources']['window'],
  task: Task,
): Reader<PartitionMorsel> {
  const memory = task.reserve('window');

  async function* runPass(
    pass: WindowPass,
    blocks: readonly Block[],
    inputTypes: readonly DataType[],
  ): AsyncGenerator<Batch> {
    const sorted = new Sorter(inputTypes, pass.levels, task, memory).sort(blocks);
    const pages = new Pages(inputTypes, task);
    if (!pass.streams) await pages.fill(sorted);

    const lasting = new Scope(memory);
    const scope = new Scope(lasting);
    const arena = new Arena(lasting);
    const computers = pass.columns.map((column) => createWindowColumn(column, pages, lasting));
    const tracker = new PlaceTracker();
    const extend = ({ batch, marks }: SortedBatch, following?: Boundaries): Batch => {
      const places = tracker.advance(marks, batch.length, arena, following);
      const added = computers.map((compute) => compute({ batch, places, scope, arena }));
      return { length: batch.length, columns: [...batch.columns, ...added] };
    };
    for await (const each of pass.streams ? sorted : []) {
      arena.reset();
      yield extend(each);
    }
    for (let page = 0; page < pages.count; page++) {
      await task.checkpoint();
      arena.reset();
      scope.release();
      const each = pages.read(page, arena);
      yield extend(each, each.following);
    }
    lasting.release();
    pages.release();
  }

  async function* runPasses(
    index: number,
    blocks: readonly Block[],
    inputTypes: readonly DataType[],
  ): AsyncGenerator<Batch> {
    const pass = passes[index]!;
    if (index === passes.length - 1) return yield* runPass(pass, blocks, inputTypes);
    const writer = task.createSpool();
    for await (const batch of runPass(pass, blocks, inputTypes)) writer.write(batch);
    yield* runPasses(index + 1, blocksOf([writer.finish()]), [
      ...inputTypes,
      ...pass.columns.map(({ type }) => type),
    ]);
    writer.discard();
  }

  return {
    read({ tag }) {
      const blocks = blocksOf(spools, tag);
      if (rowsOf(blocks) > MOST_ROWS) {
        throw new DataError(
          'OVERFLOW',
          `A window's partition has more than ${MOST_ROWS} rows. Partition it further.`,
        );
      }
      return runPasses(0, blocks, types);
    },
  };
}
