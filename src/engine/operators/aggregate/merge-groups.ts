import type { Batch } from '../../columns/vector.js';
import type { Reader } from '../../connectors.js';
import { type Block, blocksOf, rowsOf, sizeOf } from '../../spool/spool.js';
import { fits, hashRouting, partsToFit, repartition } from '../exchange/partitioner.js';
import { pickColumns } from '../operator.js';
import type { PartitionMorsel, Steps } from '../steps.js';
import type { Task } from '../task.js';
import { GroupTable } from './group-table.js';

/** What a table needs for each byte of partial states, at worst, and for each row. */
const TABLE_BYTES_PER_BYTE = 3;
const TABLE_BYTES_PER_ROW = 32;

/** The second half of an aggregate: merges one partition's partial states into its results. */
export function createGroupMerger(
  step: Steps['sources']['mergeGroups'],
  task: Task,
): Reader<PartitionMorsel> {
  const { spools, types, accumulations } = step;
  const keyTypes = types.slice(0, types.length - accumulations.length);
  const keys = [...keyTypes.keys()];
  const { batchRows } = task.settings;
  const memory = task.reserve('aggregate');
  const arena = task.createArena();

  async function* mergeInMemory(blocks: readonly Block[]): AsyncGenerator<Batch> {
    const table = new GroupTable(keyTypes, accumulations, memory, rowsOf(blocks));
    // An aggregate with no keys has its one group even with no rows.
    if (keys.length === 0) table.groupsOf({ length: 1, columns: [] }, arena);
    for await (const batch of task.readBlocks(blocks, types)) {
      arena.reset();
      const groups = table.groupsOf(pickColumns(batch, keys), arena);
      accumulations.forEach((_, index) =>
        table.states.add(index, 'merge', groups, batch.columns[keys.length + index]!, arena),
      );
    }
    yield* table.batches('results', batchRows, arena);
    table.release();
  }

  async function* merge(blocks: readonly Block[], depth: number): AsyncGenerator<Batch> {
    const rows = rowsOf(blocks);
    const needed = sizeOf(blocks) * TABLE_BYTES_PER_BYTE + rows * TABLE_BYTES_PER_ROW;
    if (keys.length === 0 || fits(needed, memory.limit, blocks, task))
      return yield* mergeInMemory(blocks);
    const routing = hashRouting(keys, partsToFit(needed, memory.limit), depth);
    const parts = await repartition(blocks, types, routing, task, memory);
    for (let tag = 0; tag < routing.partitions; tag++) {
      const part = blocksOf([parts.spool], tag);
      // A part that did not shrink is the states of very few keys, which need little room.
      yield* rowsOf(part) === rows ? mergeInMemory(part) : merge(part, depth + 1);
    }
    parts.discard();
  }

  return { read: ({ tag }) => merge(blocksOf(spools, tag), 1) };
}
