// The worker half of the second scan, which answers the questions that the first one raised.
import type { Consumer } from '../connectors.js';
import { withArena } from '../memory/arena.js';
import { Scope } from '../memory/scope.js';
import type { Task } from '../operators/task.js';
import type { Spool } from '../spool/spool.js';
import { ColumnRecount, type Questions, type Recount } from './column-recount.js';
import { visitKeys } from './keys.js';
import { type Moments, addPairs, noPairs } from './moments.js';
import { readStates, writeStates } from './states.js';

export interface SecondScan {
  /** For each profiled column. */
  readonly questions: readonly Questions[];
  readonly capacity: number;
  /** The columns to correlate. */
  readonly correlated: readonly number[];
}

export interface SecondScanOutput {
  readonly states: Spool;
  readonly pairs: readonly Moments[];
}

export function startSecondScan(
  { questions, capacity, correlated }: SecondScan,
  task: Task,
): Consumer<SecondScanOutput> {
  const memory = task.reserve('profile');
  const recounts = questions.map((each) => new ColumnRecount(each, capacity, memory));
  const pairs = noPairs(correlated.length);
  const [arena, rowArena] = [task.createArena(), task.createArena()];
  return {
    push(batch) {
      rowArena.reset();
      const offsets = new Map(
        correlated.map((index) => [index, rowArena.allocate(batch.length * 8)]),
      );
      visitKeys(
        batch,
        (index, keyed) => recounts[index]!.add(keyed, arena, offsets.get(index)),
        arena,
      );
      addPairs(pairs, [...offsets.values()], batch.length, rowArena);
    },
    finish: async () => ({ states: await writeStates(recounts, task), pairs }),
  };
}

/** Returns the function that merges what the tasks counted of one column. */
export function startRecountMerger(
  { questions, capacity, states }: SecondScan & { states: readonly Spool[] },
  task: Task,
): (column: number) => Promise<Recount> {
  return async (column) => {
    const scope = new Scope(task.memory);
    const recount = new ColumnRecount(questions[column]!, capacity, scope);
    for await (const state of readStates<Recount>(states, column, task))
      withArena((arena) => recount.merge(state, arena));
    const merged = withArena((arena) => recount.save(arena));
    scope.release();
    return merged;
  };
}
