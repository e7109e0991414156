import { describe, expect, test } from 'vitest';
import { days, micros, readCsv } from './reading.js';

/** Reads one column of values, beside another so that no row is empty. */
async function column(values, options = {}, name = 'value') {
  const text = `${name};other\n${values.map((value) => `${value};x\n`).join('')}`;
  const result = await readCsv(text, { ...options, columns: [name] });
  return { ...result, type: result.types[0], values: result.rows.flat() };
}

test.each([
  [['1', '-2', '', 'NA'], 'int64', [1n, -2n, null, null]],
  [['9007199254740992', '9007199254740993'], 'int64', [9007199254740992n, 9007199254740993n]],
  [['1', '2.5', '1e3'], 'float64', [1, 2.5, 1000]],
  [['1.0', '2.0'], 'float64', [1, 2]],
  [['1', '007'], 'string', ['1', '007']],
  [['12345678901234567890123'], 'string', ['12345678901234567890123']],
  [['9007199254740993', '1.5'], 'string', ['9007199254740993', '1.5']],
  [['+4915112345678'], 'string', ['+4915112345678']],
  [['1.234,5', '7'], 'float64', [1234.5, 7]],
  [['1,234.5', '1,000'], 'float64', [1234.5, 1000]],
  [['1,234', '5,678'], 'string', ['1,234', '5,678']],
  [['TRUE', 'false'], 'boolean', [true, false]],
  [['yes', 'no'], 'string', ['yes', 'no']],
  [['2024-01-31'], 'date', [days('2024-01-31')]],
  [
    ['2024-01-31', '2024-01-31T10:00:00+01:00'],
    'timestamp',
    ['2024-01-31T00:00Z', '2024-01-31T09:00Z'].map(micros),
  ],
  [['1/2/2024', '13/2/2024'], 'date', ['2024-02-01', '2024-02-13'].map(days)],
  [['1/2/2024', '2/13/2024'], 'date', ['2024-01-02', '2024-02-13'].map(days)],
  [['1/2/2024', '3/4/2024'], 'string', ['1/2/2024', '3/4/2024']],
  [['13/2/2024', '2/13/2024'], 'string', ['13/2/2024', '2/13/2024']],
  [['NA', 'NA'], 'string', ['NA', 'NA']],
  [['', ''], 'null', [null, null]],
])('infers %j as %s', async (values, type, expected) => {
  expect(await column(values)).toMatchObject({ type, values: expected, rejects: [] });
});

describe('a value after the sample that does not fit', () => {
  const around = (usual, late) => new Array(60_000).fill(usual).with(41_000, late);

  test.each([
    ['12', '1.5'],
    ['12', '007'],
    ['1.5', '9007199254740993'],
    ['2024-01-31', '2024-01-31 10:00'],
  ])('is a bad row that says what to do: %s then %s', async (usual, late) => {
    const { rejects } = await column(around(usual, late), { sampleBytes: 1000 });
    expect(rejects).toMatchObject([
      { line: 41_002, column: 'value', reason: expect.stringMatching(/sampleBytes/) },
    ]);
  });

  test('widens the type if the whole file is the sample, or if it is near the end', async () => {
    const whole = await column(around('12', '1.5'), { sampleBytes: Infinity });
    expect([whole.type, whole.values[41_000]]).toEqual(['float64', 1.5]);
    expect((await column([...around('12', '12'), '1.5'], { sampleBytes: 1000 })).type).toBe(
      'float64',
    );
  });
});

describe('day and month order', () => {
  const schema = 'value DATE';

  test('is never guessed', async () => {
    await expect(column(['1/2/2024'], { schema })).rejects.toMatchObject({
      code: 'INPUT_AMBIGUOUS',
      column: 'value',
      message: expect.stringMatching(/"1\/2\/2024".*dateOrder/),
    });
    expect((await column(['1/2/2024'])).warnings.join()).toMatch(/dateOrder/);
  });

  test('is settled by an option, a far row or another column', async () => {
    const february = days('2024-02-01');
    expect((await column(['1/2/2024'], { schema, dateOrder: 'day-first' })).values).toEqual([
      february,
    ]);
    const far = new Array(40_000).fill('01.02.2024').with(17_000, '13.02.2024');
    expect((await column(far, { schema })).values[0]).toBe(february);
    expect((await readCsv('a,b\n1/2/2024,25/2/2024\n')).rows[0][0]).toBe(february);
  });
});

test('a decimal mark that one column proves holds for the others', async () => {
  const text = 'count;price\n1.234;0,5\n';
  expect((await readCsv(text)).rows).toEqual([[1234n, 0.5]]);
  expect((await readCsv(text, { schema: 'count INT, price DECIMAL(5,2)' })).rows).toEqual([
    [1234, 50n],
  ]);
  expect((await column(['1.234'], { schema: 'value INT' })).rejects).toHaveLength(1);
  expect((await column(['1,234'], { schema: 'value DOUBLE' })).rejects[0].reason).toMatch(
    /decimalMark/,
  );
});

test.each([undefined, 'category_id BIGINT'])(
  'refuses ids that a spreadsheet rounded, with the schema %s',
  async (schema) => {
    const { rejects } = await column(['2.05E+18'], { schema }, 'category_id');
    expect(rejects).toMatchObject([
      { column: 'category_id', reason: expect.stringMatching(/spreadsheet has rounded/) },
    ]);
  },
);

test('reads binary as base64, and nested types as JSON', async () => {
  const text = 'data,person\nAQI=,"{""age"": 30}"\nAQI=,"{""age"": ""old""}"\n!,{}\n';
  const { rows, rejects } = await readCsv(text, { schema: 'data BINARY, person STRUCT<age: INT>' });
  expect(rows).toEqual([[Uint8Array.of(1, 2), [30]]]);
  expect(rejects).toMatchObject([
    { line: 3, column: 'person.age' },
    { line: 4, column: 'data' },
  ]);
});

test('12.000 in a declared integer is not taken for twelve while it may be thousands', async () => {
  const read = (text, options) => readCsv(text, { schema: 'count INT', ...options });
  const text = 'count;item\n12.000;nails\n7.0;saws\n';
  expect(await read(text)).toMatchObject({
    rows: [[7]],
    rejects: [{ line: 2, reason: expect.stringContaining('decimalMark') }],
  });
  expect((await read(text, { decimalMark: ',' })).rows[0]).toEqual([12_000]);
  expect((await read(text, { decimalMark: '.' })).rows[0]).toEqual([12]);
  expect((await read(text.replaceAll(';', ','))).rows[0]).toEqual([12]);
});
