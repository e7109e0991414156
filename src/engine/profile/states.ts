// Each task leaves what it found of each column in a spool, tagged with the column. Another stage
// then merges a column at a time, so no thread ever holds the findings of all tasks and all columns.
import { deserialize, serialize } from 'node:v8';
import { readValues, vectorOf } from '../columns/values.js';
import { type Arena, withArena } from '../memory/arena.js';
import type { Task } from '../operators/task.js';
import { BINARY } from '../plan/types.js';
import { type Spool, blocksOf } from '../spool/spool.js';

export async function writeStates(
  columns: readonly { save(arena: Arena): unknown }[],
  task: Task,
): Promise<Spool> {
  const writer = task.createOutputSpool();
  for (const [index, column] of columns.entries()) {
    await task.checkpoint();
    withArena((arena) => {
      const columns = [vectorOf(BINARY, [serialize(column.save(arena))], arena)];
      writer.write({ length: 1, columns }, index);
    });
  }
  return writer.finish();
}

export async function* readStates<State>(
  spools: readonly Spool[],
  column: number,
  task: Task,
): AsyncGenerator<State> {
  for await (const { columns } of task.readBlocks(blocksOf(spools, column), [BINARY])) {
    const [bytes] = withArena((arena) => readValues(columns[0]!, arena));
    yield deserialize(bytes as Uint8Array) as State;
  }
}
