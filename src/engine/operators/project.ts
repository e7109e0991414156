import { compileProjection } from './evaluate.js';
import type { Operator } from './operator.js';
import type { Steps } from './steps.js';
import type { Task } from './task.js';

export function createProject(
  { schema, projections }: Steps['operators']['project'],
  task: Task,
): Operator {
  const compiled = projections.map((expressions) =>
    compileProjection(expressions, schema, task.memory),
  );
  const arena = task.createArena();
  return function* (batch) {
    for (const project of compiled) {
      arena.reset();
      yield project(batch, arena);
    }
  };
}
