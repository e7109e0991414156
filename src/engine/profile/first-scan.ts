// The worker half of the first scan, which surveys each column and fingerprints each row.
import { flatVector } from '../columns/vector.js';
import type { Consumer } from '../connectors.js';
import { withArena } from '../memory/arena.js';
import { Scope } from '../memory/scope.js';
import { Partitioner, hashRouting } from '../operators/exchange/partitioner.js';
import type { Task } from '../operators/task.js';
import { type DataType, INT64 } from '../plan/types.js';
import type { Spool } from '../spool/spool.js';
import { ColumnSurvey, type Survey, type SurveyState } from './column-survey.js';
import { visitKeys } from './keys.js';
import { readStates, writeStates } from './states.js';

export interface FirstScan {
  /** Of the profiled columns. */
  readonly types: readonly DataType[];
  readonly capacity: number;
  /** Into how many partitions the fingerprints go. */
  readonly partitions: number;
}

export interface FirstScanOutput {
  readonly states: Spool;
  readonly fingerprints: Spool;
}

export function startFirstScan(
  { types, capacity, partitions }: FirstScan,
  task: Task,
): Consumer<FirstScanOutput> {
  const memory = task.reserve('profile');
  const surveys = types.map((type) => new ColumnSurvey(type, capacity, memory));
  const [arena, rowArena] = [task.createArena(), task.createArena()];
  const routing = hashRouting([0], partitions);
  const rows = new Partitioner([INT64], routing, task.createOutputSpool(), task, memory);
  return {
    push(batch) {
      const { length } = batch;
      rowArena.reset();
      const fingerprints = rowArena.filled(length * 8, 0);
      visitKeys(batch, (index, keyed) => surveys[index]!.add(keyed, arena), arena, fingerprints);
      return rows.push({ length, columns: [flatVector(INT64, length, fingerprints)] });
    },
    finish: async () => ({
      fingerprints: await rows.finish(),
      states: await writeStates(surveys, task),
    }),
  };
}

/** Returns the function that merges what the tasks found of one column. */
export function startSurveyMerger(
  { types, capacity, states }: FirstScan & { states: readonly Spool[] },
  task: Task,
): (column: number) => Promise<Survey> {
  return async (column) => {
    const scope = new Scope(task.memory);
    const survey = new ColumnSurvey(types[column]!, capacity, scope);
    for await (const state of readStates<SurveyState>(states, column, task))
      withArena((arena) => survey.merge(state, arena));
    const merged = withArena((arena) => survey.finish(arena));
    scope.release();
    return merged;
  };
}
