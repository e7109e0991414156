import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HeddleError } from '../../../src/engine/errors.js';
import { seeded } from '../../support/arbitraries.js';
import { duckRows } from '../../support/duckdb.js';
import { scratchFolder, testTask } from '../../support/task.js';
import { readCsv } from './reading.js';

const TRICKY = [
  'id,note,size',
  '1,"first\n2,looks like a row,3\n",5" disk',
  '2,"""\r\n""",","',
  '',
  '3,"ends in a comma,","\n"',
  '4,"a\n""quoted"",b\n5,c,d",12"" of é',
  '5,,""',
];
const TRICKY_ROWS = [
  [1n, 'first\n2,looks like a row,3\n', '5" disk'],
  [2n, '"\r\n"', ','],
  [3n, 'ends in a comma,', '\n'],
  [4n, 'a\n"quoted",b\n5,c,d', '12"" of é'],
  [5n, null, null],
];

test.each(['\n', '\r\n', '\r'])('reads quoted line breaks at every split, with %j', async (end) => {
  const text = TRICKY.join(end);
  const task = testTask();
  for (let morselBytes = 1; morselBytes <= text.length; morselBytes++) {
    expect(await readCsv(text, { morselBytes, task })).toMatchObject({
      rows: TRICKY_ROWS,
      rejects: [],
    });
    expect((await readCsv(text, { morselBytes, task, columns: [] })).rows).toHaveLength(5);
  }
  expect(task.memory.bytes).toBe(0);
});

test('a piece needs no other to have been read', async () => {
  for (const morselBytes of [7, 20, 33]) {
    const { rows } = await readCsv(TRICKY.join('\n'), {
      morselBytes,
      order: (all) => all.reverse(),
    });
    expect(rows).toEqual(TRICKY_ROWS);
  }
});

test('reads a record that is far longer than a piece, also from a stream', async () => {
  const long = 'a line, "quoted"\n'.repeat(30_000);
  const text = `a,b\n1,"${long.replaceAll('"', '""')}"\n2,${'x'.repeat(200_000)}\n3,z`;
  for (const contents of [text, gzipSync(text)]) {
    const { rows } = await readCsv(contents, { morselBytes: 10_000 });
    expect(rows.map(([a, b]) => [a, b.length])).toEqual([
      [1n, long.length],
      [2n, 200_000],
      [3n, 1],
    ]);
    expect(rows[0][1] === long).toBe(true);
  }
});

test('agrees with DuckDB at any piece and batch size', async () => {
  const path = join(scratchFolder(), 'table.csv');
  const task = testTask();
  const text = fc.string({
    unit: fc.constantFrom(...'ab,;"\n é한', 'long enough to cross a block'),
    maxLength: 8,
  });
  const row = fc.tuple(
    fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
    text,
    fc.double({ noNaN: true }),
    text,
  );
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 1, maxLength: 60, size: 'max' }),
    fc.record({
      delimiter: fc.constantFrom(...',;\t|'),
      end: fc.constantFrom('\n', '\r\n'),
      quotesAll: fc.boolean(),
    }),
    fc.record({
      morselBytes: fc.integer({ min: 8, max: 600 }),
      batchRows: fc.integer({ min: 1, max: 40 }),
    }),
    async (table, { delimiter, end, quotesAll }, sizes) => {
      const field = (value) => {
        const needsQuotes = quotesAll || /^ |["\n]/.test(value) || value.includes(delimiter);
        return needsQuotes ? `"${value.replaceAll('"', '""')}"` : value;
      };
      const lines = [[...'abcd'], ...table].map((cells) =>
        cells.map(String).map(field).join(delimiter),
      );
      const contents = lines.join(end) + end;
      writeFileSync(path, contents);
      const expected = await duckRows(
        `FROM read_csv($1, auto_detect = false, header = true, delim = $2, quote = '"', escape = '"',
           columns = {a: 'BIGINT', b: 'VARCHAR', c: 'DOUBLE', d: 'VARCHAR'})`,
        [path, delimiter],
      );
      const schema = 'a BIGINT, b STRING, c DOUBLE, d STRING';
      expect((await readCsv(contents, { schema, task, ...sizes })).rows).toEqual(expected);
    },
  );
  await fc.assert(property, seeded(60));
});

/** The grammar, one record at a time: each gives its fields, or nothing if it is malformed. */
function referenceRecords(text) {
  const FIELD = /(?:"((?:[^"]|"")*)"(?!") *([^,\r\n]*)|([^",\r\n][^,\r\n]*|))(,|[\r\n]|$)/y;
  const records = [];
  for (let fields = [], isMalformed = false; FIELD.lastIndex < text.length || fields.length > 0;) {
    const match = FIELD.exec(text);
    if (!match) return [...records, undefined];
    const [whole, quoted, trailing, plain, separator] = match;
    fields.push({
      value: (quoted?.replaceAll('""', '"') ?? plain) || null,
      raw: whole.slice(0, whole.length - separator.length),
    });
    isMalformed ||= Boolean(trailing);
    if (separator === ',') continue;
    const isEmpty = fields.every(
      ({ raw }) => raw.trim() === '' || (raw === '""' && fields.length > 1),
    );
    if (!isEmpty) records.push(isMalformed ? undefined : fields.map(({ value }) => value));
    [fields, isMalformed] = [[], false];
  }
  return records;
}

test('any text splits as the grammar says, with the same bad rows at any piece size', async () => {
  const task = testTask();
  const unit = fc.constantFrom(...'a,,""\n\n\r ', '","', 'b,c\n', 'x'.repeat(29));
  const options = {
    schema: 'a STRING, b STRING',
    delimiter: ',',
    quote: '"',
    trim: false,
    header: false,
    task,
  };
  const property = fc.asyncProperty(
    fc.string({ unit, maxLength: 120, size: 'max' }),
    fc.integer({ min: 1, max: 150 }),
    async (text, morselBytes) => {
      const records = referenceRecords(text);
      const whole = await readCsv(text, options);
      expect(whole.rows).toEqual(records.filter((fields) => fields?.length === 2));
      expect(whole.rows.length + whole.rejects.length).toBe(records.length);
      const sharded = await readCsv(text, { ...options, morselBytes, batchRows: 3 });
      expect([sharded.rows, sharded.rejects]).toEqual([whole.rows, whole.rejects]);
    },
  );
  await fc.assert(property, seeded(300));
});

test('a mutated file gives the same result at any piece size, or one of our errors', async () => {
  const task = testTask();
  const text = `when;price;note\r\n${'13.01.2024 10:00;1.234,50;"né; ""x""\r\ny"\r\n'.repeat(6)}`;
  const originals = [
    Buffer.from(text),
    Buffer.from(text, 'latin1'),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    gzipSync(text),
  ];
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('";,\n\r\\\0')));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(40), fc.array(byte, { maxLength: 2 })), {
    maxLength: 4,
  });
  const outcome = (bytes, morselBytes) =>
    readCsv(bytes, { morselBytes, task }).then(
      ({ rows, rejects }) => ({ rows, rejects }),
      (error) => (error instanceof HeddleError ? error.code : Promise.reject(error)),
    );
  const property = fc.asyncProperty(
    fc.constantFrom(...originals),
    edits,
    fc.nat(60),
    async (original, changes, size) => {
      let bytes = original;
      for (const [place, cut, put] of changes) {
        const at = place % (bytes.length + 1);
        bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(put), bytes.subarray(at + cut)]);
      }
      expect(await outcome(bytes, size + 1)).toEqual(await outcome(bytes, 1 << 20));
      expect(task.memory.bytes).toBe(0);
    },
  );
  await fc.assert(property, seeded(300));
});
