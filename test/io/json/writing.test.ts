import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonOutput } from '../../../src/io/json/write/format.js';
import { parseDdl } from '../../../src/io/schema/ddl.js';
import { anyType, columnOf, seeded } from '../../support/arbitraries.js';
import { testTask } from '../../support/task.js';
import { fileOf, readFile, writeFile } from './files.js';

test('every type comes back exactly, in any time zone, from lines that JSON.parse takes', async () => {
  const task = testTask({ timeZone: 'Asia/Seoul', morselBytes: 500 });
  const check = async ({ type, values }, name) => {
    const schema = [{ name, type }];
    const rows = values.map((value) => [value]);
    const bytes = await writeFile(jsonOutput, schema, rows, {}, task);
    const keys = bytes
      .toString()
      .split('\n')
      .slice(0, -1)
      .flatMap((line) => Object.keys(JSON.parse(line)));
    expect(keys).toEqual(rows.map(() => name));
    const read = await readFile(fileOf(bytes), { task, schema });
    expect(read.rejects).toEqual([]);
    expect(read.rows).toEqual(rows);
  };
  await fc.assert(fc.asyncProperty(columnOf(anyType(3)), fc.string(), check), seeded(400));
});

test('values are spelt as other programs expect', async () => {
  const { schema } = parseDdl(`id BIGINT, price DECIMAL(20,2), at TIMESTAMP, day DATE, note STRING,
    raw BINARY, floats ARRAY<DOUBLE>, counts MAP<INT,STRUCT<n INT>>`);
  const values = [9007199254740993n, -5n, -1n, 0, '"é"\\\n\x01', new Uint8Array([0, 255])];
  const row = [...values, [0.1, NaN, -Infinity, null], [[7, [null]]]];
  expect((await writeFile(jsonOutput, schema, [row])).toString()).toBe(
    '{"id":9007199254740993,"price":-0.05,"at":"1969-12-31T23:59:59.999999Z","day":"1970-01-01",' +
      '"note":"\\"é\\"\\\\\\n\\u0001","raw":"AP8=","floats":[0.1,"NaN","-Infinity",null],' +
      '"counts":{"7":{"n":null}}}\n',
  );
});

test('gzip holds the same lines, and is valid with no rows', async () => {
  const { schema } = parseDdl('text STRING');
  for (const count of [0, 100]) {
    const rows = Array.from({ length: count }, (_, row) => [`${row}`.repeat(20_000)]);
    const packed = await writeFile(jsonOutput, schema, rows, { compression: 'gzip' });
    expect(gunzipSync(packed).equals(await writeFile(jsonOutput, schema, rows))).toBe(true);
  }
  expect(jsonOutput.extension({ compression: 'gzip' })).toBe('.jsonl.gz');
  expect(() => jsonOutput.check(schema, { compression: 'zstd' })).toThrow('gzip or none');
});
