import { gatherBatch } from '../../columns/gather.js';
import { kernels } from '../../kernels/kernels.js';
import { Region } from '../../memory/region.js';
import { Scope } from '../../memory/scope.js';
import { KeyTable } from '../keys/key-table.js';
import { type Operator, pickColumns } from '../operator.js';
import { keysOfLevel } from '../sort/sort-rows.js';
import type { Steps } from '../steps.js';
import type { Task } from '../task.js';

/** After this many rows, it shows whether enough are dropped to pay for looking. */
const TRIAL_ROWS = 1 << 21;
const MOST_KEPT_SHARE = 0.8;

/**
 * Drops the rows that cannot be among the first few of their partition, because this task has
 * already seen enough that come before them. The window then ranks the rest exactly.
 */
export function createLeaderFilter(
  { types, keys, order, leaders }: Steps['operators']['leaders'],
  task: Task,
): Operator {
  const memory = task.reserve('window');
  const scope = new Scope(memory);
  const partitions = new KeyTable(
    keys.map((key) => types[key]!),
    scope,
  );
  const boards = new Region(scope);
  const boardSize = kernels.leaderBoardSize(leaders.count);
  const arena = task.createArena();
  let rowsSeen = 0;
  let rowsKept = 0;
  let hasGivenUp = false;

  return (batch) => {
    if (hasGivenUp) return [batch];
    arena.reset();
    const used = partitions.size * boardSize;
    const ids = partitions.insert(pickColumns(batch, keys), arena);
    const needed = partitions.size * boardSize;
    kernels.fillBytes(boards.ensure(needed, used) + used, 0, needed - used);

    const rows = arena.allocate(batch.length * 4);
    const sortKeys = keysOfLevel(batch, order, arena).values;
    // prettier-ignore
    const count = kernels.selectLeaders(
      sortKeys, ids, batch.length, boards.address, leaders.count, leaders.distinct, rows,
    );
    rowsSeen += batch.length;
    rowsKept += count;
    const isUseless = rowsSeen >= TRIAL_ROWS && rowsKept > rowsSeen * MOST_KEPT_SHARE;
    hasGivenUp = isUseless || memory.bytes > memory.limit / 2;
    if (hasGivenUp) scope.release();
    return [count === batch.length ? batch : gatherBatch(batch, { rows, count }, arena)];
  };
}
