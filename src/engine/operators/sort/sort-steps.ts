// A sort across threads takes three stages after its input is collected: one task chooses
// splitters, all tasks divide the rows by them, and each range is then sorted as a morsel.
import { flatten } from '../../columns/gather.js';
import type { Consumer, Reader } from '../../connectors.js';
import { BINARY } from '../../plan/types.js';
import { type Spool, blocksOf } from '../../spool/spool.js';
import { Partitioner } from '../exchange/partitioner.js';
import type { PartitionMorsel, Steps } from '../steps.js';
import type { Task } from '../task.js';
import { Sorter } from './sorter.js';
import { chooseSplitters, isTiedRange, rangeRouting } from './splitters.js';

export function createSplitterChooser(
  step: Steps['sources']['chooseSplitters'],
  task: Task,
): Reader {
  return {
    async *read() {
      const { spools, types, level, ranges } = step;
      const keys = await chooseSplitters(
        blocksOf(spools),
        types,
        level,
        ranges,
        task,
        task.createArena(),
      );
      yield { length: keys.length, columns: [keys] };
    },
  };
}

export async function createRangePartitioner(
  step: Steps['sinks']['rangePartition'],
  task: Task,
): Promise<Consumer<Spool>> {
  const arena = task.createArena();
  const { columns } = await task.loadBlocks(blocksOf(step.splitters), [BINARY], arena);
  const routing = rangeRouting(step.level, flatten(columns[0]!, arena));
  return new Partitioner(step.types, routing, task.createOutputSpool(), task, task.reserve('sort'));
}

/** A morsel with no tag is all of the rows, which were too few to be worth dividing. */
export function createRangeSorter(
  step: Steps['sources']['sortRanges'],
  task: Task,
): Reader<Partial<PartitionMorsel> & { bytes: number }> {
  const sorter = new Sorter(step.types, step.levels, task, task.reserve('sort'));
  return {
    async *read({ tag }) {
      const level = tag !== undefined && isTiedRange(tag) ? 1 : 0;
      for await (const { batch } of sorter.sort(blocksOf(step.spools, tag), level)) yield batch;
    },
  };
}
