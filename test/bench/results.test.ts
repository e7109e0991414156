import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fingerprint } from '../../bench/fingerprint.js';
import { drawChart } from '../../bench/page/chart.js';
import { fillPage } from '../../bench/page/tables.js';
import { addResult, readResults } from '../../bench/results.js';
import { queriesOf } from '../../bench/workloads/index.js';
import { scratchFolder } from '../support/task.js';

const SET_UP = {
  machine: { processor: 'a', cores: 2, memoryBytes: 1, platform: 'b' },
  versions: {},
};

const took = (seconds, fingerprint = 'same') => ({
  status: 'measured',
  warmUps: 1,
  samples: [seconds],
  seconds,
  outputBytes: 1e6,
  fingerprint,
});

const contest = (contenders, scale = 1) => ({
  description: 'work',
  threads: 2,
  scale,
  order: ['heddle', 'duckdb', 'spark'],
  contenders,
});

const block = (request, workloads) =>
  fillPage(`<!-- ${request} -->\nstale\n<!-- end -->`, { ...SET_UP, workloads });

test('figures add up engine by engine, but never across scales or machines', () => {
  const path = join(scratchFolder(), 'results.json');
  const add = (result, setUp = SET_UP) => addResult(path, setUp, 'job', result).contenders;
  add(contest({ heddle: took(9), spark: took(8) }));
  expect(add(contest({ heddle: took(1) }))).toEqual({ heddle: took(1), spark: took(8) });
  expect(add(contest({ duckdb: took(2) }, 0.1))).toEqual({ duckdb: took(2) });
  expect(existsSync(`${path}.old`)).toBe(false);

  const newer = { ...SET_UP, versions: { Node: '99' } };
  expect(add(contest({ heddle: took(3) }, 0.1), newer)).toEqual({ heddle: took(3) });
  expect(readResults(`${path}.old`).workloads.job.contenders).toEqual({ duckdb: took(2) });
});

test('the page shows a missed goal, and gives no ratio for a different result', () => {
  const page = block('times ranks-csv', {
    'ranks-csv': contest({ heddle: took(2), duckdb: took(1), spark: took(50, 'other') }),
  });
  expect(page).toMatch(/DuckDB .* 0\.50 .* at least 2\.5: \*\*missed/);
  expect(page).toMatch(/Spark .* at least 8: not measured/);
  expect(page).toContain('results differ');
  expect(page).not.toContain('stale');
});

test('a suite has a mean, and a bar, only if every query has a ratio', () => {
  const workloads = Object.fromEntries(
    queriesOf('flights').map((name, index) => [
      name,
      contest({ heddle: took(1), duckdb: took(index === 0 ? 32 : 1) }),
    ]),
  );
  expect(block('means flights', workloads)).toContain('DuckDB | 2.00');
  expect(drawChart({ workloads })).toContain('>2.00<');

  workloads['flights-hours'].contenders.heddle = { status: 'failed', reason: '' };
  expect(block('means flights', workloads)).toContain('DuckDB | incomplete');
  expect(drawChart({ workloads })).not.toContain('<rect');
});

test('the page holds the figures that are stored beside it', () => {
  const page = readFileSync('docs/performance.md', 'utf8');
  const withoutLayout = (text) => text.replaceAll(/[\s-]/g, '');
  expect(withoutLayout(fillPage(page, readResults('docs/performance.json')))).toBe(
    withoutLayout(page),
  );
});

test('fingerprints ignore row order and number types, and nothing else', () => {
  const rows = (values, names = 'id, total, mean') => `(FROM (VALUES ${values}) t(${names}))`;
  const [original, same, ...different] = fingerprint(
    [
      rows('(2053013555631882655, 1, 0.3::DOUBLE), (7, 2, 1)'),
      rows('(7, 2::DOUBLE, 1), (2053013555631882655, 1, 0.1::DOUBLE + 0.2)'),
      rows('(2053013555631882656, 1, 0.3::DOUBLE), (7, 2, 1)'),
      rows('(2053013555631882655, 2, 0.3::DOUBLE), (7, 1, 1)'),
      rows('(2053013555631882655, 1.1::DOUBLE, 0.3::DOUBLE), (7, 2, 1)'),
      rows('(2053013555631882655, 1, 0.30001::DOUBLE), (7, 2, 1)'),
      rows('(2053013555631882655, 1, 0.3::DOUBLE), (7, 2, 1)', 'id, other, mean'),
    ],
    { approximate: /mean/ },
  ).split(' ');
  expect(same).toBe(original);
  expect(different).not.toContain(original);
});

test('rounding error around zero is no difference', () => {
  const relations = ['1e-34', '0e0'].map((value) => `(SELECT ${value} AS mean)`);
  const [tiny, zero] = fingerprint(relations, { approximate: /mean/ }).split(' ');
  expect(tiny).toBe(zero);
});
