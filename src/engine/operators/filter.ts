import { gatherBatch, gatherSlots, trueRows } from '../columns/gather.js';
import { type Selection, intersectMasks, selectionOf } from '../columns/masks.js';
import type { Batch } from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Scope } from '../memory/scope.js';
import { neverFails } from '../functions/registry.js';
import { type Expression, conjunctsOf } from '../plan/expressions.js';
import type { Schema } from '../plan/types.js';
import { compileSelective } from './evaluate.js';
import { type Operator, pickColumns } from './operator.js';
import type { Steps } from './steps.js';
import type { Task } from './task.js';

/** Below this share of rows, picking out the rest costs less than testing them all. */
const SPARSE = 0.25;

export type Predicate = (batch: Batch, arena: Arena) => Selection;

/** Compiles a condition into a function that lists the rows where it is true. */
export function compilePredicate(condition: Expression, schema: Schema, scope: Scope): Predicate {
  const conjuncts = conjunctsOf(condition).map((conjunct) => ({
    evaluate: compileSelective(conjunct, schema, scope),
    needsNarrowing: !neverFails(conjunct),
  }));
  return (batch, arena) => {
    // The rows still in play are those of `selection` that `mask` has too.
    let selection: Selection | undefined;
    let length = batch.length;
    let mask = 0;
    const narrow = (): Selection => {
      const { rows, count } = selectionOf(mask, length, arena);
      mask = 0;
      length = count;
      return {
        rows: selection ? gatherSlots(4, selection.rows, { rows, count }, arena) : rows,
        count,
      };
    };
    for (const { evaluate, needsNarrowing } of conjuncts) {
      if (mask && (needsNarrowing || kernels.countMask(mask, length) < length * SPARSE)) {
        selection = narrow();
        if (length === 0) return selection;
      }
      mask = intersectMasks(
        mask,
        trueRows(evaluate(batch, arena, selection), arena),
        length,
        arena,
      );
    }
    return narrow();
  };
}

export function createFilter(
  { schema, condition, keep }: Steps['operators']['filter'],
  task: Task,
): Operator {
  const select = compilePredicate(condition, schema, task.memory);
  const arena = task.createArena();
  return (batch) => {
    arena.reset();
    const selection = select(batch, arena);
    const kept = pickColumns(batch, keep);
    return [selection.count === batch.length ? kept : gatherBatch(kept, selection, arena)];
  };
}
