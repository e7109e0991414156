import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { duckdb } from '../../bench/engines.js';
import { writeEventsCsv } from '../../bench/generators/events.js';
import { resultsAgree } from '../../bench/results.js';
import { scratchFolder } from '../support/task.js';

/** Runs a workload once at a tiny size, with its inputs in a folder of their own. */
async function contest(choose, options = {}) {
  vi.stubEnv('HEDDLE_BENCH_DATA', scratchFolder());
  vi.resetModules();
  const { runContest } = await import('../../bench/contest.js');
  const { WORKLOADS } = await import('../../bench/workloads/index.js');
  return runContest(choose(WORKLOADS), {
    threads: 1,
    scale: 0.0005,
    runs: 1,
    warmUps: 0,
    ...options,
  });
}

test.for(['ranks-quoted-csv', 'dimensions'])('Heddle and DuckDB agree on %s', async (name) => {
  const result = await contest((workloads) => workloads[name], { engines: ['heddle', 'duckdb'] });
  expect(resultsAgree(result)).toBe(true);
  expect(Object.keys(result.contenders)).toEqual(['heddle', 'duckdb']);
  for (const { peakBytes } of Object.values(result.contenders))
    expect(peakBytes).toBeGreaterThan(1e7);
});

test('a different result, a failure and a missing peer are each reported', async () => {
  const writing = (value) =>
    duckdb(1, (output) => [
      `COPY (SELECT ${value} AS n) TO '${output}' (FORMAT parquet, PER_THREAD_OUTPUT)`,
    ]);
  const prepare = () =>
    [writing(1), writing(2), writing('nonsense'), { ...writing(1), install: () => 'not here' }].map(
      (contender, index) => ({ ...contender, variant: `number ${index}` }),
    );
  const result = await contest(() => ({ description: '', prepare }));
  expect(resultsAgree(result)).toBe(false);
  expect(Object.values(result.contenders).map(({ status }) => status)).toEqual([
    'measured',
    'measured',
    'failed',
    'skipped',
  ]);
});

test('the generator gives the same events every time, quoted or not', () => {
  const [plain, quoted] = [false, true].map((quoted) => {
    const path = join(scratchFolder(), 'events.csv');
    writeEventsCsv(path, { rows: 1000, products: 100, quoted });
    return readFileSync(path, 'utf8');
  });
  expect(quoted.match(/"/g)).toHaveLength(1001 * 9 * 2);
  expect(quoted.replaceAll('"', '')).toBe(plain);
});
