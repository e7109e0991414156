import { describe, expect, test } from 'vitest';
import { failureOf, folderWith, parquet, scanTable } from './scanning.js';

/** Reads two files of one column `v` in both orders, which must agree. */
async function merged(first, second, options) {
  const folder = await folderWith({
    a: parquet(`select ${first} as v`),
    b: parquet(`select ${second} as v`),
  });
  const forward = await scanTable(folder, options);
  const backward = await scanTable([`${folder}/b`, `${folder}/a`], options);
  expect(backward.schema).toEqual(forward.schema);
  expect(backward.rows.toReversed()).toEqual(forward.rows);
  return [forward.schema.v, forward.rows.map((row) => row.v)];
}

describe('with no declared schema', () => {
  test.each([
    ['1::tinyint', '9007199254740993', 'int64', [1n, 9007199254740993n]],
    ['1::bigint', '1.5::double', 'float64', [1, 1.5]],
    ['0.5::float', '7::int', 'float64', [0.5, 7]],
    ['123.45::decimal(5,2)', '0.0001::decimal(6,4)', 'decimal(7,4)', ['123.4500', '0.0001']],
    ['5::bigint', '0.5::decimal(3,1)', 'decimal(21,1)', ['5.0', '0.5']],
    ['35.79::decimal(9,2)', '0.25::double', 'float64', [35.79, 0.25]],
    ['[1, null]', '[1.5::double]', { list: 'float64' }, [[1, null], [1.5]]],
    [
      "{id: 1, a: 'x'}",
      '{b: [{n: 2}], id: 3::bigint}',
      { struct: { id: 'int64', a: 'string', b: { list: { struct: { n: 'int32' } } } } },
      [
        { id: 1n, a: 'x', b: null },
        { id: 3n, a: null, b: [{ n: 2 }] },
      ],
    ],
    [
      'map {1: 1}',
      'map {2::bigint: 0.5::double}',
      { map: ['int64', 'float64'] },
      [new Map([[1n, 1]]), new Map([[2n, 0.5]])],
    ],
  ])('widens %s and %s in either order', async (first, second, type, values) => {
    expect(await merged(first, second)).toEqual([type, values]);
  });

  test('a null type gives way, in a column and in a list', async () => {
    const folder = await folderWith({
      'a.jsonl': '{"v": null, "items": [null]}\n',
      'b.parquet': parquet("select 'x' as v, ['y'] as items"),
    });
    const rows = [
      { v: null, items: [null] },
      { v: 'x', items: ['y'] },
    ];
    expect((await scanTable(folder)).rows).toEqual(rows);
    expect((await scanTable([`${folder}/b.parquet`, `${folder}/a.jsonl`])).rows).toEqual(
      rows.toReversed(),
    );
  });

  test('an int64 that a float64 would round is refused', async () => {
    expect(await failureOf(merged('9007199254740993', '1.5::double'))).toMatchObject({
      code: 'BAD_ROW',
      message: expect.stringMatching(/\/a, row 1, column "v": the int64 9007199254740993 cannot/),
    });
  });

  test('ids beyond 2^53 stay apart in every format', async () => {
    const folder = await folderWith({
      'a.csv': 'id\n9007199254740992\n9007199254740993\n',
      'b.jsonl': '{"id": 9007199254740993}\n',
      'c.parquet': parquet('select 9007199254740993 as id'),
    });
    expect((await scanTable(folder)).rows.map(({ id }) => id - 2n ** 53n)).toEqual([
      0n,
      1n,
      1n,
      1n,
    ]);
  });

  test('a conflict names the field and both files', async () => {
    const { code, message } = await failureOf(merged('{n: 1}', "{n: 'one'}"));
    expect(code).toBe('SCHEMA_CONFLICT');
    expect(message).toMatch(/^Column "v.n" is int32 in \S+\/a but string in \S+\/b\./);
  });

  test('text files that disagree are read as text, unchanged', async () => {
    const folder = await folderWith({ 'a.csv': 'v,w\n1.50,1\n', 'b.csv': 'w,v\n2.5,x\n' });
    expect((await scanTable(folder)).rows).toEqual([
      { v: '1.50', w: 1 },
      { v: 'x', w: 2.5 },
    ]);
  });

  test('an object that one JSON file has only empty takes the fields that another shows', async () => {
    const folder = await folderWith({
      'a.jsonl': '{"s": {"t": {}}}',
      'b.jsonl': '{"s": {"t": {"n": 1}}}',
    });
    expect((await scanTable(folder)).rows.map(({ s }) => s.t)).toEqual([{ n: null }, { n: 1n }]);
  });

  test('names match ignoring case, unless a file has both spellings', async () => {
    const folder = await folderWith({
      'a.jsonl': '{"Id": 1, "x": 1, "X": 2, "s": {"Date": "a"}}\n',
      'b.jsonl': '{"id": 2, "X": 3, "s": {"date": "b"}}\n',
    });
    expect((await scanTable(folder)).rows).toEqual([
      { Id: 1n, x: 1n, X: 2n, s: { Date: 'a' } },
      { Id: 2n, x: null, X: 3n, s: { Date: 'b' } },
    ]);
    const { rows } = await scanTable(folder, {}, { select: { x: 'int64' } });
    expect(rows).toEqual([{ x: 1n }, { x: null }]);
  });

  test('a struct whose wanted fields a file lacks is still null where it was', async () => {
    const folder = await folderWith({
      a: parquet('select unnest([{old: 1}, null]) as s'),
      b: parquet('select {young: 2} as s'),
    });
    const { rows } = await scanTable(folder, {}, { select: { s: { struct: { young: 'int32' } } } });
    expect(rows).toEqual([{ s: { young: null } }, { s: null }, { s: { young: 2 } }]);
  });
});

describe('JSON text columns', () => {
  const text = () => parquet(`select unnest(['{"ID": "7", "note": "b"}', null]) as data`);

  test('take the struct that other files have', async () => {
    const folder = await folderWith({ a: text(), b: parquet("select {id: 1, note: 'a'} as data") });
    expect((await failureOf(scanTable(folder))).message).toContain('jsonColumns');
    const { rows } = await scanTable(folder, { jsonColumns: ['data'] });
    expect(rows.map((row) => row.data)).toEqual([{ id: 7, note: 'b' }, null, { id: 1, note: 'a' }]);
  });

  test('take the fields of all their objects if every file has text', async () => {
    const folder = await folderWith({ a: text(), 'b.csv': 'data,n\n"{""rare"": 1.5}",1\n' });
    const { rows, counters } = await scanTable(folder, { jsonColumns: ['data'] });
    expect(rows.map((row) => row.data)).toEqual([
      { ID: '7', note: 'b', rare: null },
      null,
      { ID: null, note: null, rare: 1.5 },
    ]);
    expect(counters.filesRead).toBe(2);
  });
});

describe('with a declared schema', () => {
  const readAs = async (value, type) => {
    const folder = await folderWith({ a: parquet(`select 0 as other, ${value} as V`) });
    return (await scanTable(folder, { schema: { v: type } })).rows;
  };

  test.each([
    ["'2019-10-01 00:00:01 UTC'", 'timestamp', new Date('2019-10-01T00:00:01Z')],
    ["date '2019-10-01'", 'timestamp', new Date('2019-10-01T00:00:00Z')],
    ['7::int', 'int64', 7n],
    ['7::bigint', 'int8', 7],
    ['-0.0::double', 'int32', 0],
    ['35.79::decimal(38,18)', 'double', 35.79],
    ['35.79::double', 'decimal(18,6)', '35.790000'],
    ["'nan'::double", 'float32', NaN],
    ['12', 'string', '12'],
    ["'ok'::blob", 'string', 'ok'],
    ["''", 'int64', null],
    [`'{"n": 1}'`, { struct: { n: 'int8' } }, { n: 1 }],
  ])('reads %s as %j', async (value, type, expected) => {
    expect(await readAs(value, type)).toEqual([{ v: expected }]);
  });

  test.each([
    ['1.5::double', 'int64'],
    ['300', 'int8'],
    ['0.1234567::double', 'decimal(18,6)'],
    ["'0.1234567'", 'decimal(18,6)'],
    ['0.1::double', 'float32'],
    ['9223372036854775807', 'double'],
    ["timestamp '2019-10-01 00:00:01'", 'date'],
    ["'\\xff'::blob", 'string'],
    ['[[1, 300]]', { list: { list: 'int8' } }],
  ])('refuses to read %s as %j', async (value, type) => {
    expect(await failureOf(readAs(value, type))).toMatchObject({ code: 'BAD_ROW', column: 'v' });
  });

  test('does not guess the unit of a number that is declared as a time', async () => {
    expect((await failureOf(readAs('1569888000', 'timestamp'))).code).toBe('SCHEMA_CONFLICT');
  });

  test('a missing column or field names the file and the nearest name', async () => {
    const folder = await folderWith({
      a: parquet('select 1 as prize, [{goal: 1}] as s'),
      'b.csv': 'prise,x\n2,3\n',
    });
    const failure = async (name, schema) =>
      (await failureOf(scanTable(`${folder}/${name}`, { schema }))).message;
    expect(await failure('a', 'price INT')).toBe(
      `${folder}/a has no column "price". Did you mean "prize"?`,
    );
    expect(await failure('b.csv', 'price INT, x INT')).toContain('Did you mean "prise"?');
    expect(await failure('a', 's ARRAY<STRUCT<goals: INT>>')).toContain('no column "s.goals"');
    const { rows } = await scanTable(folder, {
      schema: 'prize INT, x INT',
      allowMissingColumns: true,
    });
    expect(rows).toEqual([
      { prize: 1, x: null },
      { prize: null, x: 3 },
    ]);
  });

  test('a schema file can require values, inside structs that are there', async () => {
    const fields = [{ name: 'n', type: 'INTEGER', mode: 'REQUIRED' }];
    const folder = await folderWith({
      a: parquet('select unnest([{n: 1}, null, {n: null}]) as s'),
      '_schema.json': JSON.stringify([{ name: 's', type: 'RECORD', fields }]),
    });
    const { message } = await failureOf(
      scanTable(folder, { schemaFile: `${folder}/_schema.json` }),
    );
    expect(message).toContain('row 3, column "s.n": it is required, but is null');
  });
});
