import { afterAll, onTestFinished } from 'vitest';
import { createEngine } from '../../src/api.js';

/** An engine that is closed when the test ends. */
export function testEngine(options = {}) {
  const engine = createEngine({ threads: 2, ...options });
  onTestFinished(() => engine.close());
  return engine;
}

/** An engine for all the tests of a file, since starting threads takes longer than most tests. */
export function sharedEngine(options = {}) {
  const engine = createEngine({ threads: 2, ...options });
  afterAll(() => engine.close());
  return engine;
}

/** Runs an action, and returns its result with its metrics. */
export async function measured(action) {
  let metrics;
  const result = await action({ onMetrics: (each) => (metrics = each) });
  return { result, ...metrics };
}

/** A frame of the int32 column `n`, from 0. */
export function numbers(engine, count) {
  return engine.fromColumns(
    { n: Int32Array.from({ length: count }, (_, n) => n) },
    { schema: { n: 'int32' } },
  );
}
