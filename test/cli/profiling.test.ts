import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import stringWidth from 'string-width';
import { afterAll, expect, test } from 'vitest';
import { renderProfile } from '../../src/api.js';
import { describeProfile } from '../../src/cli/output/profile.js';
import { ticksOf } from '../../src/report/profile/ticks.js';
import { heddle } from '../support/command.js';
import { numbers, sharedEngine } from '../support/engine.js';

const engine = sharedEngine({ threads: 1, memory: '40kB' });

const cwd = mkdtempSync(join(tmpdir(), 'heddle-profiling-'));
afterAll(() => rmSync(cwd, { recursive: true, force: true }));

const HOSTILE = '\u001b[2J\u009b\u202e\n';
mkdirSync(join(cwd, 'in'));
const INPUT = [
  { id: 1, price: 2.5, note: HOSTILE },
  { id: 1, price: 2.5, note: HOSTILE },
  { id: 2, price: 5, note: null },
  { id: 4, price: 10, note: 'plain' },
]
  .map((row) => `${JSON.stringify(row)}\n`)
  .join('');
writeFileSync(join(cwd, 'in', 'sales.json'), INPUT);

const profile = (...args) => heddle(['profile', ...args, '--threads', 1], { cwd });

test('it prints tables in which text from data stays text', async () => {
  const { status, stdout } = await profile('in');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^4 rows, 3 columns, 1 duplicate row\n/);
  expect(stdout).toMatch(/note +│ string +│ +25% │ +2 │ +67% \\u001b\[2J\\u009b\\u202e\\n\n/);
  expect(stdout).toMatch(/price +│ 2.5 │ 2.5 │ +2.5 │ +5 │ +10 │ +5 │ +1 │ █ +▄ +▄\n/);
  expect(stdout).toMatch(/id +│ price │ +1.00\n\nEvery figure is exact.\n$/);
});

test('JSON is the same in a file and on standard output', async () => {
  const { stdout } = await profile('in', '--json', '--output', 'out.json', '--columns', 'note');
  expect(stdout.trimEnd()).not.toMatch(/\p{Cc}/u);
  const printed = JSON.parse(stdout);
  expect(printed).toEqual(JSON.parse(readFileSync(join(cwd, 'out.json'), 'utf8')));
  expect(printed).toMatchObject({ version: 1, rows: 4, columns: [{ name: 'note' }] });
  expect(printed.columns[0].top.values[0]).toEqual({ value: HOSTILE, count: 2 });
});

test('a page is named after its input', async () => {
  const { stdout, stderr } = await profile('in/sales.json', '--output', 'pages/sales.html');
  expect([stdout, stderr]).toEqual(['', 'Wrote the profile of 4 rows to pages/sales.html\n']);
  expect(readFileSync(join(cwd, 'pages', 'sales.html'), 'utf8')).toContain(
    '<title>Profile of sales.json</title>',
  );
});

test.each([
  ['in/sales.json', './in/sales.json', /part of the input/],
  ['in', 'in/profile.html', /part of the input/],
  ['in/*.json', 'in/sales.json', /part of the input/],
  ['in', 'profile.txt', /ends in .html or .json/],
])('the profile of %s cannot go to %s', async (input, output, message) => {
  const { status, stderr } = await profile(input, '--output', output);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(readdirSync(join(cwd, 'in'))).toEqual(['sales.json']);
  expect(readFileSync(join(cwd, 'in', 'sales.json'), 'utf8')).toBe(INPUT);
});

test('a narrow terminal gets every number whole, and estimates are marked', async () => {
  const frame = numbers(engine, 2000).select((c) => ({
    ['a long name '.repeat(9)]: c.n.cast('int64').add(2n ** 62n),
  }));
  const text = describeProfile(await frame.profile(), 80);
  expect(Math.max(...text.split('\n').map((line) => stringWidth(line)))).toBeLessThanOrEqual(80);
  for (const part of ['4611686018427387904', '4611686018427389903', 'histogram', 'within'])
    expect(text).toContain(part);
  expect(text).toMatch(/≈[12],\d{3} │/);
});

test.each([
  ['int32', 0, 100n, ['500', '1000', '1500', '2000']],
  ['int64', 0, 2_000_000n, ['10M', '20M', '30M', '40M']],
  ['int64', 2n * 10n ** 18n, 100n, ['…0500', '…1000', '…1500', '…2000']],
])('the labels of %s bins from %s by %s are short and round', (type, start, step, labels) => {
  const edge = (index) => String(BigInt(start) + BigInt(index) * step);
  const bins = Array.from({ length: 24 }, (_, at) => ({ from: edge(at), to: edge(at + 1) }));
  expect(ticksOf(bins, type).map(({ text }) => text)).toEqual(labels);
});

test('renderProfile refuses what is not a profile', async () => {
  await expect(renderProfile(numbers(engine, 1))).rejects.toThrow(/frame\.profile\(\)/);
  await expect(renderProfile({}, { name: 'x' })).rejects.toThrow(/"name" is not an option/);
});
