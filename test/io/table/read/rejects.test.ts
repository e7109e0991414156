import { readFileSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../support/task.js';
import { failureOf, folderWith, parquet, scanTable } from './scanning.js';

const schema = { id: 'int32' };

async function setUp() {
  const input = await folderWith({
    'a.csv': 'id,note\n1,a\nx,"b,c"\n3\n4,d\n',
    'b.jsonl': '{"id": 5}\n{"id": \n',
    'c.parquet': parquet('select unnest([6, 7.5, 8])::double as id'),
  });
  const output = scratchFolder();
  return { input, output, rejects: `${output}/bad.jsonl` };
}

const recordsIn = (path) =>
  readFileSync(path, 'utf8')
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

test('a bad row fails the action, naming its file, line and column', async () => {
  const input = await folderWith({ 'a.csv': 'id\n1\nx\n' });
  expect(await failureOf(scanTable(input, { schema }))).toMatchObject({
    code: 'BAD_ROW',
    file: `${input}/a.csv`,
    line: 3,
    column: 'id',
    message: expect.stringContaining('a.csv, line 3, column "id": "x" is not an int32.'),
  });
});

test.each([
  ['once', {}],
  ['in tiny morsels', { settings: { morselBytes: 5 } }],
  ['by a task that is run again', { lostTasks: 1 }],
  ['twice in one action', { scans: 2 }],
])('read %s, each row is kept or rejected once', async (_, action) => {
  const { input, output, rejects } = await setUp();
  const { rows, counters } = await scanTable(input, { schema, rejects, maxRejects: 4 }, action);
  expect(rows.map(({ id }) => id)).toEqual([1, 4, 5, 6, 8]);
  expect(counters.rowsRejected).toBe(4);
  const records = recordsIn(rejects);
  expect(records.map(({ file, line, text }) => [file.slice(input.length), line, text])).toEqual([
    ['/a.csv', 3, 'x,"b,c"'],
    ['/a.csv', 4, '3'],
    ['/b.jsonl', 2, expect.stringContaining('{"id":')],
    ['/c.parquet', 2, '{"id":7.5}'],
  ]);
  expect(records[0]).toMatchObject({ column: 'id', reason: '"x" is not an int32' });
  expect(readdirSync(output)).toEqual(['bad.jsonl']);
});

test('an action that fails, or rejects too many, publishes none', async () => {
  const { input, output, rejects } = await setUp();
  const tooMany = await failureOf(scanTable(input, { schema, rejects, maxRejects: 3 }));
  expect(tooMany).toMatchObject({
    code: 'TOO_MANY_REJECTS',
    message: expect.stringContaining('line 3'),
  });
  await failureOf(scanTable(input, { schema, rejects }, { failsLater: true }));
  expect(readdirSync(output)).toEqual([]);
});

test('a file is replaced by each action, and a folder gains a file from those with rejects', async () => {
  const { input, output, rejects } = await setUp();
  const clean = await folderWith({ 'a.csv': 'id\n1\n' });
  for (const paths of [input, input, clean]) {
    await scanTable(paths, { schema, rejects });
    await scanTable(paths, { schema, rejects: `${output}/all` });
  }
  expect(recordsIn(rejects)).toEqual([]);
  const kept = readdirSync(`${output}/all`).map(
    (name) => recordsIn(`${output}/all/${name}`).length,
  );
  expect(kept).toEqual([4, 4]);
});

test('rejects written as CSV read back as they were', async () => {
  const { input, output, rejects } = await setUp();
  await scanTable(input, { schema, rejects });
  await scanTable(input, { schema, rejects: `${output}/bad.csv` });
  const { rows } = await scanTable(`${output}/bad.csv`);
  expect(rows.map((row) => ({ ...row, line: Number(row.line) }))).toEqual(recordsIn(rejects));
});

test('rejects may not replace or join the input', async () => {
  const { input } = await setUp();
  for (const [paths, rejects] of [
    [`${input}/a.csv`, `${input}/./a.csv`],
    [input, `${input}/bad.jsonl`],
    [input, input],
  ]) {
    expect((await failureOf(scanTable(paths, { schema, rejects }))).code).toBe('INVALID_ARGUMENT');
  }
  const { counters } = await scanTable(input, { schema, rejects: `${input}/_bad.jsonl` });
  expect(counters.rowsRejected).toBe(4);
});

test('a decimal is rounded in no format, and further zeros are no fault', async () => {
  const input = await folderWith({
    'a.csv': 'price\n1.005\n1.500\n',
    'b.jsonl': '{"price": 2.005}\n{"price": 2.500}\n',
    'c.parquet': parquet('select unnest([3.005, 3.500]) as price'),
  });
  const rejects = `${scratchFolder()}/bad.jsonl`;
  const { rows } = await scanTable(input, { schema: { price: 'decimal(5,2)' }, rejects });
  expect(rows.map(({ price }) => price)).toEqual(['1.50', '2.50', '3.50']);
  expect(recordsIn(rejects).map(({ reason }) => reason)).toEqual([
    '"1.005" is not a decimal(5,2): it would be rounded',
    expect.stringContaining('it would be rounded'),
    expect.stringContaining('3.005'),
  ]);
});

test('what a killed action staged goes once it is old, and what a running one staged stays', async () => {
  const { input, output, rejects } = await setUp();
  const names = ['.rejects-killed.unfinished', '.rejects-notes', '.rejects-running.unfinished'];
  for (const name of names) writeFileSync(`${output}/${name}`, '');
  for (const name of names.slice(0, 2)) utimesSync(`${output}/${name}`, 1e9, 1e9);
  await scanTable(input, { schema, rejects });
  expect(readdirSync(output).sort()).toEqual([...names.slice(1), 'bad.jsonl']);
});
