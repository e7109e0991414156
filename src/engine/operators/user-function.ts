import { setTimeout } from 'node:timers/promises';
import { concatenate } from '../columns/gather.js';
import { readValues, vectorOf } from '../columns/values.js';
import type { Batch, Vector } from '../columns/vector.js';
import { HeddleError, QueryError, UserFunctionError } from '../errors.js';
import { fromJs, toJs } from '../frame/js-values.js';
import type { Arena } from '../memory/arena.js';
import type { UserFunction } from '../plan/terms.js';
import { formatType, sameType } from '../plan/types.js';
import { compileProjection } from './evaluate.js';
import { importUserModule } from './import-user-module.js';
import type { Operator } from './operator.js';
import type { Steps } from './steps.js';
import type { Task } from './task.js';

type Implementation = (...args: unknown[]) => unknown;

const CANCEL_POLL_MS = 20;

export async function createUserFunction(
  step: Steps['operators']['userFunction'],
  task: Task,
): Promise<Operator> {
  const definition = step.function;
  const implementation = await load(definition);
  const argumentsOf = compileProjection(step.args, step.schema, task.memory);
  const apply = definition.per === 'value' ? applyToValues : applyToBatch;
  const arena = task.createArena();
  return async function* (batch) {
    arena.reset();
    const result = await apply(definition, implementation, argumentsOf(batch, arena), task, arena);
    yield { length: batch.length, columns: [...batch.columns, result] };
  };
}

async function load(definition: UserFunction): Promise<Implementation> {
  const { module, exportName } = definition;
  const exports = (await importUserModule(module).catch((cause: unknown) => {
    throw failure(definition, `could not be imported from ${module}`, cause);
  })) as Record<string, unknown> & { default?: Record<string, unknown> };
  // The exports of a CommonJS module may be found only on its default export.
  const found = (exports[exportName] ?? exports.default?.[exportName]) as
    { implementation?: unknown } | undefined;
  if (typeof found?.implementation === 'function') return found.implementation as Implementation;
  throw new QueryError(
    'INVALID_ARGUMENT',
    `${module} does not export the user function "${exportName}". Export it under the name that its definition gives.`,
  );
}

function failure({ exportName }: UserFunction, what: string, cause: unknown): UserFunctionError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new UserFunctionError(
    'USER_FUNCTION_FAILED',
    `The user function ${exportName} ${what}: ${reason}`,
    { cause },
  );
}

/** Waits for a user's promise, but not beyond the query's end: it may never settle. */
async function untilCancelled<Result>(promise: Promise<Result>, task: Task): Promise<Result> {
  const stop = new AbortController();
  const watch = async (): Promise<never> => {
    for (;;) {
      await setTimeout(CANCEL_POLL_MS, undefined, { signal: stop.signal });
      await task.checkpoint();
    }
  };
  return Promise.race([promise, watch()]).finally(() => stop.abort());
}

async function applyToValues(
  definition: UserFunction,
  implementation: Implementation,
  args: Batch,
  task: Task,
  arena: Arena,
): Promise<Vector> {
  const columns = args.columns.map((vector) => readValues(vector, arena).map(toJs(vector.type)));
  const results = new Array<unknown>(args.length);
  let next = 0;
  // Each lane calls the function for one row after another. A synchronous function leaves nothing
  // for the lanes after the first, except when the task gives up its thread.
  const lane = async (): Promise<void> => {
    while (next < args.length) {
      const row = next++;
      try {
        const result = implementation(...columns.map((values) => values[row]));
        results[row] = isThenable(result) ? await result : result;
      } catch (cause) {
        next = args.length;
        throw failure(definition, 'threw', cause);
      }
      const pause = task.checkpoint();
      if (pause) await pause;
    }
  };
  const lanes = Math.min(definition.concurrency, args.length);
  await untilCancelled(Promise.all(Array.from({ length: lanes }, lane)), task);
  return resultVector(definition, results, arena);
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

async function applyToBatch(
  definition: UserFunction,
  implementation: Implementation,
  args: Batch,
  task: Task,
  arena: Arena,
): Promise<Vector> {
  const [arrow, { toArrowData }, { typeFromArrow, vectorFromArrow }] = await Promise.all([
    import('apache-arrow'),
    import('../columns/to-arrow.js'),
    import('../columns/from-arrow.js'),
  ]);
  const vectors = args.columns.map((vector) => new arrow.Vector([toArrowData(vector, arena)]));
  const call = (async () => implementation(...vectors))().catch((cause: unknown) => {
    throw failure(definition, 'threw', cause);
  });
  const result = (await untilCancelled(call, task)) as
    ArrayLike<unknown> | InstanceType<typeof arrow.Vector> | undefined;
  if (result?.length !== args.length) {
    const reason = `${result?.length ?? 'no'} values for ${args.length} rows`;
    throw failure(definition, 'must return an array or Arrow vector with a value a row', reason);
  }
  if (!('data' in result)) return resultVector(definition, Array.from(result), arena);
  const column = definition.exportName;
  const type = typeFromArrow(result.type, column);
  if (!sameType(type, definition.returns)) {
    throw failure(
      definition,
      `must return ${formatType(definition.returns)}`,
      `it gave ${formatType(type)}`,
    );
  }
  return concatenate(
    type,
    result.data.map((data) => vectorFromArrow(data, arena, { column })),
    arena,
  );
}

function resultVector(definition: UserFunction, results: readonly unknown[], arena: Arena): Vector {
  const convert = fromJs(definition.returns);
  try {
    return vectorOf(
      definition.returns,
      results.map((result) => convert(result)),
      arena,
    );
  } catch (cause) {
    if (!(cause instanceof HeddleError)) throw cause;
    throw failure(
      definition,
      `returned a value that is not ${formatType(definition.returns)}`,
      cause,
    );
  }
}
