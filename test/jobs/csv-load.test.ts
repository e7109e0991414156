import { expect, test } from 'vitest';
import { csvLoad } from '../../src/jobs/index.js';
import { contentsOf, runJob } from '../support/command.js';
import { duckRows } from '../support/duckdb.js';
import { sharedEngine } from '../support/engine.js';
import { rejectsIn, RETAIL_SCHEMA, retailExport, workplace } from './warehouse-inputs.js';

const engine = sharedEngine({ morselSize: '16KB' });
const stored = (output) => duckRows(`FROM '${output}/*.parquet' ORDER BY 1`);

test('a wide export with quoted line breaks, jagged rows and Korean text loads exactly', async () => {
  const { save, output } = workplace();
  const { bytes, rows } = retailExport(300);
  const summary = await csvLoad(engine, {
    input: save('export.csv', bytes),
    output,
    schemaFile: save('schema.json', RETAIL_SCHEMA),
    read: { allowJaggedRows: true },
  });
  expect(summary).toMatchObject({ rowsRead: 300, rowsRejected: 0, outputs: [{ rows: 300 }] });
  expect(await stored(output)).toEqual(rows);
});

test('the command loads the same export from CP949', async () => {
  const { save, output } = workplace();
  const { bytes, rows } = retailExport(300, 'cp949');
  const flags = ['--schema', save('schema.json', RETAIL_SCHEMA), '--allow-jagged-rows'];
  await runJob('csv-load', save('export.csv', bytes), output, [...flags, '--encoding', 'cp949']);
  expect(await stored(output)).toEqual(rows);
});

test('a null in a required column names its line, and changes nothing or is set aside', async () => {
  const { save, output, rejects } = workplace();
  const { text, rows } = retailExport(100);
  const read = { allowJaggedRows: true };
  const options = { output, schema: JSON.stringify(RETAIL_SCHEMA), read };
  await csvLoad(engine, { ...options, input: save('good.csv', text) });
  const before = contentsOf(output);

  const input = save('bad.csv', `${text}100,,7\r\n`);
  const place = { file: input, line: text.split('\n').length, column: 'field_1' };
  await expect(csvLoad(engine, { ...options, input })).rejects.toMatchObject(place);
  expect(contentsOf(output)).toEqual(before);

  const summary = await csvLoad(engine, { ...options, input, read: { ...read, rejects } });
  expect(summary).toMatchObject({ rowsRead: 101, rowsRejected: 1 });
  expect(rejectsIn(rejects)).toMatchObject([{ ...place, text: '100,,7' }]);
  expect(await stored(output)).toEqual(rows);
});

test.for([
  ['by name', 'city,unused,name\nSeoul,1,Kim\nBusan,2,Lee\n', {}],
  ['with spaces after commas', 'name, city\nKim,"Seoul"\nLee, Busan\n', {}],
  ['by position with no header', 'Kim,Seoul\nLee,Busan\n', {}],
  ['by position after skipped rows', 'Export\ncity,name\nKim,Seoul\nLee,Busan\n', { skipRows: 2 }],
])('columns match %s', async ([, text, read]) => {
  const { save, output } = workplace();
  const schema = 'name STRING, city STRING';
  await csvLoad(engine, { input: save('people.csv', text), output, schema, read });
  expect(await stored(output)).toEqual([
    ['Kim', 'Seoul'],
    ['Lee', 'Busan'],
  ]);
});

test('a run replaces the table, unless it appends or is incremental', async () => {
  const { save, output, folder } = workplace();
  const load = (id, options) =>
    csvLoad(engine, {
      input: save(`${id}.csv`, `id\n${id}\n`),
      output,
      schema: 'id INT',
      ...options,
    });
  await load(1);
  await load(2);
  await load(3, { mode: 'append' });
  const empty = { input: save('failed.txt', ''), output, schema: 'id INT' };
  await expect(csvLoad(engine, empty)).rejects.toThrow('no rows');
  expect(await stored(output)).toEqual([[2], [3]]);

  const incremental = { input: `${folder}/*.csv`, output: `${output}2`, incremental: true };
  await load(4, incremental);
  expect(await load(5, incremental)).toMatchObject({ rowsRead: 1 });
  expect(await stored(`${output}2`)).toEqual([[1], [2], [3], [4], [5]]);
});

test('a price with too many places is a bad row, and is not taken for thousands', async () => {
  const { save, output } = workplace();
  const input = save('a.csv', 'a,b\n1,2\n1,2.345\n');
  await expect(
    csvLoad(engine, { input, output, schema: 'a INT, b DECIMAL(8,2)' }),
  ).rejects.toMatchObject({ code: 'BAD_ROW', line: 3, column: 'b' });
});

test('a jagged row is bad unless allowed, and a schema is needed', async () => {
  const { save, output } = workplace();
  const paths = { input: save('a.csv', 'a,b\n1,2\n3\n'), output };
  await expect(csvLoad(engine, { ...paths, schema: 'a INT, b INT' })).rejects.toMatchObject({
    code: 'BAD_ROW',
    line: 3,
  });
  await expect(csvLoad(engine, paths)).rejects.toThrow('schemaFile');
});
