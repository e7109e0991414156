import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sum } from '../../../../src/api.js';
import { scratchFolder } from '../../../support/task.js';
import { failureOf, folderWith, parquet, scanTable } from './scanning.js';

const positive = (c) => [{ condition: c.n.gt(0), column: 'n', reason: 'it is not positive' }];

test('a row that breaks a check has its own line and text, however the file is cut', async () => {
  const value = fc.constantFrom('1', '2', '-1', '0', 'null', '"x"');
  const cut = fc.record({ morselBytes: fc.integer({ min: 8, max: 200 }), batchRows: fc.nat(6) });
  const formats = {
    'a.csv': ['n,note\n', (n, at) => `${n},"${at}\nmore"`],
    'a.jsonl': ['\n', (n, at) => `{"n":${n},"note":"${at}"}`],
  };
  const property = async (values, { morselBytes, batchRows }, name) => {
    const [head, spell] = formats[name];
    const records = ['1', ...values].map(spell);
    const folder = await folderWith({ [name]: head + records.join('\n') });
    const rejects = `${folder}/_bad.jsonl`;
    const { rows } = await scanTable(
      folder,
      { schema: { n: 'int32', note: 'string' }, checks: positive, rejects },
      { select: { note: 'string' }, settings: { morselBytes, batchRows: batchRows + 1 } },
    );
    const isBad = ['1', ...values].map((n) => ['-1', '0', '"x"'].includes(n));
    const height = records[0].split('\n').length;
    const found = readFileSync(rejects, 'utf8').split('\n').slice(0, -1).map(JSON.parse);
    expect(found.map(({ line, text }) => [line, text.trim()]).sort(([a], [b]) => a - b)).toEqual(
      records.flatMap((text, at) => (isBad[at] ? [[2 + at * height, text]] : [])),
    );
    expect(rows.map(({ note }) => parseInt(note))).toEqual(
      isBad.flatMap((bad, at) => (bad ? [] : [at])),
    );
  };
  const names = fc.constantFrom(...Object.keys(formats));
  await fc.assert(fc.asyncProperty(fc.array(value, { size: 'medium' }), cut, names, property), {
    numRuns: 30,
  });
});

test('a check sees whole columns, and only the rows that the checks before it let by', async () => {
  const input = await folderWith({
    'a.parquet': parquet(`select {'n': unnest([5, 0, 50]), 'm': 7} as s`),
  });
  const rejects = `${scratchFolder()}/bad.csv`;
  const checks = ({ s }) => [
    { condition: s.field('n').ne(0), reason: 'zero' },
    { condition: s.field('m').divide(s.field('n')).gt(1), reason: 'small' },
  ];
  const select = { s: { struct: { m: 'int32' } } };
  const { rows } = await scanTable(input, { checks, rejects }, { select });
  expect(rows).toEqual([{ s: { m: 7 } }]);
  expect(readFileSync(rejects, 'utf8')).toMatch(/,2,,"zero",.*\n.*,3,,"small",/);
});

test.for([
  [(c) => c.n.gt(0), 'must return an array'],
  [() => [{ condition: true, reason: 'x' }], 'needs an expression'],
  [(c) => [{ condition: c.n, reason: 'x' }], 'must be a boolean'],
  [(c) => [{ condition: c.m.gt(0), reason: 'x' }], 'no column "m"'],
  [(c) => [{ condition: sum(c.n).gt(0), reason: 'x' }], 'cannot use an aggregate'],
  [(c) => [{ condition: c.n.gt(0), reason: 'x', colum: 'n' }], 'colum'],
])('a wrong check is refused: %#', async ([checks, words]) => {
  const input = await folderWith({ 'a.csv': 'n\n1\n' });
  expect((await failureOf(scanTable(input, { checks }))).message).toContain(words);
});
