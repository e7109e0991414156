import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { csvFormat } from '../../../src/io/csv/format.js';
import { csvOutput } from '../../../src/io/csv/write/format.js';
import { parseDdl } from '../../../src/io/schema/ddl.js';
import { anyType, seeded, valueOf } from '../../support/arbitraries.js';
import { duckRows } from '../../support/duckdb.js';
import { scratchFolder, testTask } from '../../support/task.js';
import { fileOf, readFile, writeFile } from '../json/files.js';

async function written(ddl, rows, options = {}) {
  return (await writeFile(csvOutput, parseDdl(ddl).schema, rows, options)).toString();
}

test('every type comes back exactly, in any time zone', async () => {
  const task = testTask({ timeZone: 'Asia/Seoul', morselBytes: 500 });
  const table = fc.array(anyType(), { minLength: 2, maxLength: 4 }).chain((types) =>
    fc.record({
      schema: fc.constant(types.map((type, index) => ({ name: `c${index}`, type }))),
      rows: fc.array(fc.tuple(...types.map(valueOf)), { maxLength: 40 }),
    }),
  );
  const check = async ({ schema, rows }, delimiter) => {
    const file = fileOf(await writeFile(csvOutput, schema, rows, { delimiter }, task));
    const options = { quotedNulls: false, keepEmptyRows: true };
    const read = await readFile(file, { format: csvFormat, task, schema, options });
    expect(read.rejects).toEqual([]);
    expect(read.rows).toEqual(rows);
  };
  await fc.assert(fc.asyncProperty(table, fc.constantFrom(...',;\t|'), check), seeded(300));
});

test('values are spelt as other programs expect', async () => {
  const ddl = 'id BIGINT, `a,b` DECIMAL(20,2), at TIMESTAMP, x DOUBLE, raw BINARY, l ARRAY<STRING>';
  const row = [9007199254740993n, -5n, -1n, NaN, new Uint8Array([0, 255]), ['a', null]];
  expect(await written(ddl, [row, row.map(() => null)])).toBe(
    'id,"a,b",at,x,raw,l\n' +
      '9007199254740993,-0.05,1969-12-31T23:59:59.999999Z,NaN,AP8=,"[""a"",null]"\n,,,,,\n',
  );
});

test('DuckDB reads the same text, and tells null from the empty string', async () => {
  const text = fc.option(
    fc.string({ unit: fc.constantFrom(...'",;\t\r\n \\é😀abcdef'), maxLength: 50, size: 'max' }),
  );
  const rows = [['', null], ...fc.sample(fc.tuple(text, text), seeded(500))];
  const path = join(scratchFolder(), 'out.csv');
  for (const delimiter of [',', '\t', 'a']) {
    writeFileSync(path, await written('x STRING, y STRING', rows, { delimiter }));
    const query = `FROM read_csv($1, delim = $2, quote = '"', escape = '"', header = true,
      auto_detect = false, columns = {x: 'VARCHAR', y: 'VARCHAR'}, allow_quoted_nulls = false)`;
    expect(await duckRows(query, [path, delimiter])).toEqual(rows);
  }
});

test('a delimiter that numbers and times contain is quoted in them', async () => {
  const lines = await written('at TIMESTAMP, n INT', [[0n, 1]], { delimiter: ':', header: false });
  expect(lines).toBe('"1970-01-01T00:00:00Z":1\n');
});

test('no row is a blank line, and no rows leave the header', async () => {
  expect(await written('n INT', [[null], [1]], { header: false })).toBe('""\n1\n');
  expect(await written('a INT, b INT', [])).toBe('a,b\n');
});

test('escapeFormulas guards text and names, and leaves numbers alone', async () => {
  const risky = ['=1+1', '+1', '-1', '@SUM(A1)', '\tx', '\rx', '  =1', '＝1', '=HYPERLINK("x")'];
  const rows = [...risky, 'a=1', ''].map((text) => [text, -1]);
  const lines = await written('`=a` STRING, n INT', rows, { escapeFormulas: true });
  expect(lines.split('\n')).toEqual([
    `"'=a",n`,
    ...risky.map((text) => `"'${text.replaceAll('"', '""')}",-1`),
    'a=1,-1',
    '"",-1',
    '',
  ]);
  expect(await written('a STRING', [['=1+1']])).toBe('a\n=1+1\n');
});

test.each(['', ',,', '"', '\n', '§', 1])('the delimiter %j is refused', (delimiter) => {
  expect(() => csvOutput.check(parseDdl('a INT').schema, { delimiter })).toThrow('one ASCII');
});
