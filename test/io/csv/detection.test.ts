import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { duckRows } from '../../support/duckdb.js';
import { realData, realDataTest } from '../../support/real-data.js';
import { micros, readCsv } from './reading.js';

const CLEAN = 'id,city,unit_price\n1,São Paulo,1.5\n2,Köln,20.25\n';
const ROWS = [
  [1n, 'São Paulo', 1.5],
  [2n, 'Köln', 20.25],
];
const schema = 'id BIGINT, city STRING, unit_price DOUBLE';
const european = CLEAN.replaceAll(',', ';').replaceAll('.', ',');

describe.each([
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16', iconv.encode(`\ufeff${CLEAN}`, 'utf16-le')],
  ['big-endian UTF-16 with no mark', iconv.encode(CLEAN, 'utf16-be')],
  ['UTF-32', iconv.encode(`\ufeff${CLEAN}`, 'utf32-le')],
  ['Latin-1', Buffer.from(CLEAN, 'latin1')],
  ['gzip', gzipSync(CLEAN)],
  [
    'gzip in two members',
    Buffer.concat([CLEAN.slice(0, 22), CLEAN.slice(22)].map((part) => gzipSync(part))),
  ],
  ['gzipped UTF-16', gzipSync(iconv.encode(`\ufeff${CLEAN}`, 'utf16-le'))],
  ['tabs', CLEAN.replaceAll(',', '\t')],
  ['pipes', CLEAN.replaceAll(',', '|')],
  ['semicolons and decimal commas', european],
  ['a sep= line', `sep=:\r\n${CLEAN.replaceAll(',', ':')}`],
  ['CR line ends', CLEAN.replaceAll('\n', '\r')],
  ['no last line end', CLEAN.trimEnd()],
  ['every field quoted', CLEAN.replace(/[^,\n]+/g, '"$&"')],
  ['single quotes', CLEAN.replace(/[^,\n]+/g, "'$&'")],
  ['spaces after commas', CLEAN.replaceAll(',', ', ').replace('Köln', '"Köln"')],
  ['a title', `Prices by city\n${CLEAN}`],
  ['titles with commas and quotes', `"Prices", by city\nSaved,2024-01-31\n\n${CLEAN}`],
  ['a padded title', `Prices;;\n;;\n${european}`],
  ['blank and empty rows', `\n\n${CLEAN.replace('\n2', '\n\n,,\n"","",""\n  \n2')},,\n\x1a`],
  ['spaces around names', CLEAN.replace('id,city', ' id ,city ')],
])('a file with %s', (_, contents) => {
  test.each([undefined, schema])('reads like a clean one, with the schema %s', async (declared) => {
    for (const morselBytes of [9, 1000]) {
      const result = await readCsv(contents, { schema: declared, morselBytes });
      expect(result).toMatchObject({
        names: ['id', 'city', 'unit_price'],
        rows: ROWS,
        rejects: [],
      });
    }
  });
});

test('a clean file gives no warning, and each guess gives one', async () => {
  const warnings = async (contents) => (await readCsv(contents)).warnings.join();
  expect(await warnings(CLEAN)).toBe('');
  expect(await warnings(Buffer.from(CLEAN, 'latin1'))).toMatch(/read as Windows-1252/);
  expect(await warnings(`Title\n${CLEAN}`)).toMatch(/header of test.csv is on line 2/);
  expect(await warnings(`${CLEAN}Total,,21.75\n`)).toMatch(
    /last row of test.csv starts with "Total"/,
  );
  expect(await warnings(`a\n#DIV/0!\n${'1.5\n'.repeat(9)}`)).toMatch(
    /text because of .* "#DIV\/0!"/,
  );
  expect(await warnings('1,2\n3,4\n')).toMatch(/no header/);
  expect(await warnings(`${CLEAN},,\n`)).toMatch(/keepEmptyRows/);
  expect(await warnings(`${CLEAN}3,NULL,4\n`)).toMatch(/NULL in column "city" was read as text/);
});

describe('columns', () => {
  test('are found by loose name, in any order, among others', async () => {
    const text = ',Unit Price,extra,CITY,Id,\n0,1.5,x,São Paulo,1,\n1,20.25,y,Köln,2,\n';
    expect((await readCsv(text, { schema })).rows).toEqual(ROWS);
  });

  test('get names if they have none or share one', async () => {
    const { names } = await readCsv(',a,a,a_1,__proto__\n1,2,3,4,5\n');
    expect(names).toEqual(['_c0', 'a', 'a_2', 'a_1', '__proto__']);
  });

  test('are refused if a declared name has two that differ', async () => {
    expect((await readCsv('a,a\n1,1\n', { schema: 'a INT' })).rows).toEqual([[1]]);
    await expect(readCsv('a,a\n1,2\n', { schema: 'a INT' })).rejects.toMatchObject({
      code: 'INPUT_AMBIGUOUS',
      column: 'a',
    });
  });

  test('go by position in a file with no header', async () => {
    const text = CLEAN.slice(CLEAN.indexOf('\n') + 1);
    const columnNames = ['id', 'city', 'unit_price'];
    expect((await readCsv(text, { schema })).rows).toEqual(ROWS);
    expect((await readCsv(text, { schema: 'unit_price DOUBLE', columnNames })).rows).toEqual([
      [1.5],
      [20.25],
    ]);
    expect((await readCsv(CLEAN, { columnNames })).rows).toEqual(ROWS);
    expect(await readCsv(text)).toMatchObject({ names: ['_c0', '_c1', '_c2'], rows: ROWS });
    expect((await readCsv(`x,y,z\n${text}`, { schema, skipRows: 1, header: false })).rows).toEqual(
      ROWS,
    );
  });

  test.each([
    ['country,2019,2020\nFR,1.5,2.5\n', ['country', '2019', '2020']],
    ['tags\na|b\nc|d\n', ['tags']],
    ['name,tags\nAnn,a;b;c\nBo,d;e;f\n', ['name', 'tags']],
    ['a,b\n', ['a', 'b']],
    ['\n \n', []],
    ['', []],
  ])('of %j are %j', async (text, names) => {
    expect(await readCsv(text)).toMatchObject({ names, rejects: [] });
  });

  test('may be so many that the header outgrows the first sample', async () => {
    const names = Array.from({ length: 8000 }, (_, index) => `column_${index}`);
    const text = `${names}\n${names.map((_, index) => index)}\n`;
    expect((await readCsv(text, { schema: 'column_7999 INT' })).rows).toEqual([[7999]]);
  });
});

test('detects the backslash escapes that Spark writes', async () => {
  const { rows } = await readCsv('a,b\n1,"say \\"hi\\", C:\\\\"\n2,x\\y\n', { morselBytes: 4 });
  expect(rows).toEqual([
    [1n, 'say "hi", C:\\'],
    [2n, 'x\\y'],
  ]);
  expect((await readCsv('a,b\n"C:\\",1\n"D:\\",2\n')).rows).toEqual([
    ['C:\\', 1n],
    ['D:\\', 2n],
  ]);
});

test('options settle nulls, empty rows, quotes and jagged rows', async () => {
  const rows = async (text, options) =>
    (await readCsv(`a,b\n${text}`, { schema: 'a STRING, b INT', ...options })).rows;
  expect(await rows('NA,NA\n"",1\n')).toEqual([
    ['NA', null],
    [null, 1],
  ]);
  expect(await rows('-,-\n"-",1\n', { nullValues: ['-'] })).toEqual([
    [null, null],
    [null, 1],
  ]);
  expect(await rows('"",1\n,\n', { quotedNulls: false, keepEmptyRows: true })).toEqual([
    ['', 1],
    [null, null],
  ]);
  expect(await rows('"x,1\n', { quote: null })).toEqual([['"x', 1]]);
  expect(await rows('x\ny,2\nz,3,4\n', { allowJaggedRows: true })).toEqual([
    ['x', null],
    ['y', 2],
  ]);
  await expect(rows('', { delimiter: '||' })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
});

describe('encodings', () => {
  const ascii = `id,name\n${'1,plain text\n'.repeat(8000)}`;

  test.each([
    ['cp949', '똠방각하 서울'],
    ['shift_jis', '東京ソ表ポ'],
    ['gbk', '北京市'],
    ['windows-1251', 'Москва'],
    ['windows-1250', 'Białystok'],
    ['macroman', 'Orléans'],
  ])('%s is never read as Latin-1, and is read when named', async (encoding, name) => {
    const early = iconv.encode(`id|name\n1|${name}\n2|${name}\n`, encoding);
    await expect(readCsv(early)).rejects.toThrow(/Set the encoding option/);
    expect((await readCsv(early, { encoding, morselBytes: 3 })).rows).toEqual([
      [1n, name],
      [2n, name],
    ]);
    const { rejects } = await readCsv(iconv.encode(`${ascii}2,${name}\n`, encoding));
    expect(rejects).toMatchObject([
      { line: 8002, reason: expect.stringMatching(/encoding option/) },
    ]);
  });

  test('Latin-1 that first appears after the sample is read, beside UTF-8', async () => {
    const bytes = Buffer.concat([
      iconv.encode(`${ascii}2,“Conceição” 5 €\n`, 'cp1252'),
      Buffer.from('3,Köln\n'),
    ]);
    for (const contents of [bytes, gzipSync(bytes)]) {
      const { rows, warnings } = await readCsv(contents, { morselBytes: 50_000 });
      expect(rows.slice(-2)).toEqual([
        [2n, '“Conceição” 5 €'],
        [3n, 'Köln'],
      ]);
      expect(warnings).toEqual([expect.stringMatching(/Windows-1252/)]);
    }
  });

  test('bytes that are invalid in the given encoding make a bad row', async () => {
    const bytes = Buffer.from('a,b\n1,x\n2,\xff\xff\n', 'latin1');
    for (const encoding of ['UTF8', 'cp949']) {
      expect(await readCsv(bytes, { encoding })).toMatchObject({
        rows: [[1n, 'x']],
        rejects: [{ line: 3 }],
      });
    }
  });

  test.each([
    ['a cut-off gzip file', gzipSync(CLEAN).subarray(0, -9), {}, 'INPUT_DAMAGED'],
    [
      'a gzip file with a hole of zeros',
      Buffer.concat([gzipSync(CLEAN), Buffer.alloc(4), gzipSync(CLEAN)]),
      {},
      'INPUT_DAMAGED',
    ],
    ['a workbook', 'PK\x03\x04....', {}, 'INPUT_UNREADABLE'],
    ['an unknown encoding', CLEAN, { encoding: 'klingon' }, 'INVALID_ARGUMENT'],
  ])('%s is refused', async (_, contents, options, code) => {
    await expect(readCsv(contents, options)).rejects.toMatchObject({ code });
  });
});

realDataTest('reads a Latin-1 export with American dates, with no options', async () => {
  const path = realData('supply-chain', 'orders-latin1.csv');
  const columns = ['Order City', 'Order Country', 'order date (DateOrders)', 'Sales'];
  const { rows, rejects } = await readCsv(readFileSync(path), { columns, morselBytes: 30_000 });
  const expected = await duckRows(
    `SELECT "Order City", "Order Country", epoch_us(strptime("order date (DateOrders)", '%m/%d/%Y %H:%M')), Sales::DOUBLE
     FROM read_csv($1, encoding = 'latin-1', all_varchar = true)`,
    [path],
  );
  expect(rejects).toEqual([]);
  expect(rows).toEqual(expected);
  expect(rows[0][2]).toBe(micros('2018-01-13T00:33Z'));
  expect(rows.map((row) => row[1])).toContain('México');
});

test('a gzip file may have several members, and zeros after the last', async () => {
  const parts = [gzipSync('a\n1\n'), gzipSync('2\n'), Buffer.alloc(200_000)];
  expect((await readCsv(Buffer.concat(parts))).rows).toEqual([[1n], [2n]]);
});
