import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HeddleError } from '../../../src/engine/errors.js';
import { formatType } from '../../../src/engine/plan/types.js';
import { seeded } from '../../support/arbitraries.js';
import { duckRows } from '../../support/duckdb.js';
import { mutationsOf } from '../../support/json.js';
import { scratchFolder, testTask } from '../../support/task.js';
import { fileOf, readFile } from './files.js';

const compact = (rows) => rows.map((row) => JSON.stringify(row));

const LAYOUTS = {
  lines: (rows) => `${compact(rows).join('\n')}\n`,
  'CRLF and blank lines': (rows) => `\r\n${compact(rows).join('\r\n \r\n')}`,
  'CR lines': (rows) => compact(rows).join('\r'),
  'joined files': (rows) => compact(rows).reduce((all, line) => `${all}\uFEFF${line}\n`, ''),
  'a text sequence': (rows) => compact(rows).reduce((all, line) => `${all}\x1e${line}\n`, ''),
  'an array': (rows) => JSON.stringify(rows),
  'an indented array': (rows) => JSON.stringify(rows, null, 2),
  'several arrays': (rows) => compact(rows.map((row) => [row])).join('\n'),
  'indented objects': (rows) => rows.map((row) => JSON.stringify(row, null, '\t')).join('\n'),
  'objects on one line': (rows) => compact(rows).join(''),
};

const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\uFEFF${text}`),
  'UTF-16': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  gzip: (text) => gzipSync(text),
};

const awkward = fc.string({ unit: fc.constantFrom(...'{}[]",\\\n\r é😀a') });
const team = fc.record({
  name: fc.option(awkward),
  scorers: fc.option(fc.array(fc.record({ goals: fc.integer(), form: fc.option(fc.boolean()) }))),
  rating: fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => value !== 0),
});
const TEAM = 'name STRING, scorers ARRAY<STRUCT<goals INT, form BOOLEAN>>, rating DOUBLE';
const rowOfTeam = ({ name, scorers, rating }) => [
  name,
  scorers?.map(Object.values) ?? null,
  rating,
];

const typesOf = ({ schema }) => formatType({ kind: 'struct', fields: schema });
const placesOf = ({ rejects }) => rejects.map(({ line, text }) => [line, text]);

describe('however a file is saved and divided', () => {
  test.each(Object.keys(LAYOUTS))('%s gives the rows that were saved', async (layout) => {
    const task = testTask({ batchRows: 3 });
    const encoding = fc.constantFrom(...Object.values(ENCODINGS));
    const teams = fc.array(team, { minLength: 1 });
    const check = async (rows, encode, morselBytes) => {
      const file = fileOf(encode(LAYOUTS[layout](rows)));
      const read = await readFile(file, { task, ddl: TEAM, settings: { morselBytes } });
      expect(read.rejects).toEqual([]);
      expect(read.rows).toEqual(rows.map(rowOfTeam));
    };
    const pieceSize = fc.integer({ min: 5, max: 300 });
    await fc.assert(fc.asyncProperty(teams, encoding, pieceSize, check), seeded(25));
  });

  test.each(['lines', 'an array', 'indented objects'])(
    'a large file of %s streams',
    async (layout) => {
      const rows = fc.sample(team, seeded(3000)).slice(0, 3000);
      rows[0].name = rows[1500].name = '"é}'.repeat(100_000);
      for (const encode of [ENCODINGS['UTF-8'], ENCODINGS['UTF-16'], ENCODINGS.gzip]) {
        const file = fileOf(encode(LAYOUTS[layout](rows)));
        const read = await readFile(file, { ddl: TEAM, settings: { morselBytes: 100_000 } });
        expect(JSON.stringify(read.rows) === JSON.stringify(rows.map(rowOfTeam))).toBe(true);
      }
    },
  );

  test('the inferred columns and values are those of DuckDB', async () => {
    const path = join(scratchFolder(), 'teams.jsonl');
    const text = LAYOUTS.lines(
      fc.sample(team, seeded(300)).map((row) => ({ ...row, rating: 0.1 })),
    );
    writeFileSync(path, text);
    const read = await readFile(fileOf(text), { settings: { morselBytes: 1000 } });
    expect(typesOf(read)).toBe(
      'struct<name: string, scorers: list<struct<goals: int64, form: boolean>>, rating: float64>',
    );
    expect(read.rows).toEqual(await duckRows('FROM read_json($1)', [path]));
  });

  test('a Windows-1252 file is read with a warning, and another code page by name', async () => {
    const western = await readFile(fileOf(Buffer.from('{"a":"Besançon"}', 'latin1')));
    expect(western.rows).toEqual([['Besançon']]);
    expect(western.warnings).toEqual([expect.stringContaining('Windows-1252')]);
    const korean = fileOf(Buffer.from('[{"a":"\xc7\xd1\xb1\xdb"}]', 'latin1'));
    expect((await readFile(korean, { options: { encoding: 'cp949' } })).rows).toEqual([['한글']]);
  });

  test.each(['', ' \n', '[]', '\uFEFF[\n]\n'])('%j is blank', async (text) => {
    expect(await readFile(fileOf(text))).toMatchObject({ schema: [], rows: [], rejects: [] });
  });
});

describe('inference', () => {
  const filler = (count) => '{"id":1,"note":null}\n'.repeat(count);

  test('keeps neighbouring ids above 2 ** 53 apart', async () => {
    const { rows } = await readFile(fileOf('{"id":9007199254740992}\n{"id":9007199254740993}'));
    expect(rows).toEqual([[9007199254740992n], [9007199254740993n]]);
  });

  test('samples the end of JSON Lines too', async () => {
    const file = fileOf(`${filler(5000)}{"id":1.5,"late":true}\n`);
    const read = await readFile(file, { options: { sampleBytes: 1000 } });
    expect(typesOf(read)).toBe('struct<id: float64, note: string, late: boolean>');
    expect(read.rows.at(-1)).toEqual([1.5, null, true]);
  });

  test('makes a bad row of a late value or field, and a larger sample takes it', async () => {
    const late = '{"id":0.5}\n{"late":1}\n{"note":[2]}\n';
    const file = fileOf(gzipSync(filler(5000) + late));
    const read = await readFile(file, { options: { sampleBytes: 1000 } });
    expect(read.rejects).toMatchObject([
      {
        line: 5001,
        column: 'id',
        reason: expect.stringMatching(/^"0.5" is not an int64.*sampleB/),
      },
      { line: 5002, reason: expect.stringMatching(/^the key "late" is new.*sampleBytes/) },
    ]);
    expect(read.rows.at(-1)).toEqual([null, '[2]']);
    const whole = await readFile(file, { options: { sampleBytes: Infinity } });
    expect(typesOf(whole)).toBe('struct<id: float64, note: list<int64>, late: int64>');
    expect(whole.rows).toHaveLength(5003);
  });

  test('blames the syntax of a malformed row, not the keys that only it has', async () => {
    const read = await readFile(fileOf('{"a":1}\n{"b":"\\ud800"}\n{"c":1,}\n'));
    expect(read.rejects.map(({ reason }) => reason)).toEqual([
      'the JSON has half of a surrogate pair at character 7',
      'the JSON has "}" in place of a key in double quotes at character 8',
    ]);
  });

  test('does not take a field that is not wanted for a new one', async () => {
    const file = fileOf('{"a":1,"s":{"x":2,"y":3}}');
    const pick = ([, { name, type }]) => [
      { name, type: { ...type, fields: type.fields.slice(1) } },
    ];
    expect((await readFile(file, { pick })).rows).toEqual([[[3n]]]);
    expect((await readFile(file, { pick: () => [] })).rows).toEqual([[]]);
  });

  test.each(['[1,2]', 'id,name\n1,a\n', "{'a': 1}"])(
    'refuses %j, with no objects',
    async (text) => {
      await expect(readFile(fileOf(text))).rejects.toThrow(/no JSON objects.*Line 1/);
    },
  );
});

describe('declared columns', () => {
  test('are listed if the file has them in any case, or if they are required', async () => {
    const read = await readFile(fileOf('{"ID":1,"x":2}'), { ddl: 'id INT, a INT, b INT NOT NULL' });
    expect(typesOf(read)).toBe('struct<id: int32, b: int32>');
    expect(read.rejects).toMatchObject([{ line: 1, column: 'b' }]);
  });

  test('that a sample lacks are read, with a warning', async () => {
    const file = fileOf(gzipSync(`${'{"price":1}\n'.repeat(3000)}{"prices":2}`));
    const read = await readFile(file, { ddl: 'prices INT', options: { sampleBytes: 100 } });
    expect(read.rows.at(-1)).toEqual([2]);
    expect(read.warnings).toEqual([expect.stringContaining('Did you mean "price"?')]);
  });
});

describe('bad rows', () => {
  test('of JSON Lines have the same lines and text at every piece size', async () => {
    const text = '{"a":1,\r\n{"a":2}\r\n\r\nnull\r\n{"a":"x"}\r\n{"a":3,"b":tru}\r\n{"a":4}\r\n{"a';
    for (let morselBytes = 1; morselBytes < 30; morselBytes++) {
      const read = await readFile(fileOf(text), { ddl: 'a INT', settings: { morselBytes } });
      expect(read.rows).toEqual([[2], [4]]);
      expect(placesOf(read)).toEqual([
        [1, '{"a":1,'],
        [4, 'null'],
        [5, '{"a":"x"}'],
        [6, '{"a":3,"b":tru}'],
        [8, '{"a'],
      ]);
    }
  });

  test('of an array have the line on which they start', async () => {
    const text = `[\n${'{"a":1},\n'.repeat(20_000)}{\n"a":"x"\n},\n7,{"a":2}]`;
    const read = await readFile(fileOf(text), { ddl: 'a INT' });
    expect(read.rows).toHaveLength(20_001);
    expect(placesOf(read)).toEqual([
      [20_002, '{\n"a":"x"\n}'],
      [20_005, '7'],
    ]);
  });

  test('with bytes that are not UTF-8 name the encoding option', async () => {
    const file = fileOf(
      Buffer.concat([
        Buffer.from('{"a":"é"}\n'),
        Buffer.from('{"a":"\xc7\xd1\xb1\xdb"}', 'latin1'),
      ]),
    );
    const { rejects } = await readFile(file);
    expect(rejects).toMatchObject([
      { line: 2, reason: expect.stringContaining('encoding option') },
    ]);
  });

  test('an array that is cut off is an error, even between rows', async () => {
    await expect(readFile(fileOf('[{"a":1},'))).rejects.toMatchObject({ code: 'INPUT_DAMAGED' });
  });

  test.each(['lines', 'an indented array'])(
    'any damage to %s loses no row silently',
    async (layout) => {
      const rows = fc.sample(team, seeded(6)).slice(0, 6);
      const task = testTask({ morselBytes: 100 });
      const check = async (bytes, ddl) => {
        const options = layout === 'lines' ? { multiline: false } : {};
        const read = await readFile(fileOf(bytes), { task, ddl, options }).catch((error) => error);
        if (read instanceof Error) return void expect(read).toBeInstanceOf(HeddleError);
        const count = read.rows.length + read.rejects.length;
        const lines = bytes.toString('latin1').split(/[\r\n]/);
        if (layout === 'lines') expect(count).toBe(lines.filter((line) => line.trim()).length);
        else if (read.rejects.length === 0) expect(count).toBe(rows.length);
      };
      const damaged = mutationsOf(LAYOUTS[layout](rows));
      await fc.assert(
        fc.asyncProperty(damaged, fc.constantFrom(TEAM, undefined), check),
        seeded(300),
      );
    },
  );
});

describe('limits', () => {
  test.each(['{"a":1}\n{"a":"', '[{"a":1},\n{"a":"'])(
    'an unclosed quote in 10 GB is refused after little reading: %j',
    async (start) => {
      let bytesRead = 0;
      async function read(target, position) {
        bytesRead += target.length;
        target.fill(0x78).set(Buffer.from(start).subarray(position, position + target.length));
      }
      const reading = readFile(
        { path: 'big.json', size: 10e9, read },
        { options: { maxRecordBytes: 1 << 20 } },
      );
      await expect(reading).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', line: 2 });
      expect(bytesRead).toBeLessThan(8 << 20);
    },
  );

  test('too many columns are refused, but some of them can be declared', async () => {
    const keys = Array.from({ length: 100_000 }, (_, key) => [`k${key}`, key]);
    const file = fileOf(JSON.stringify(Object.fromEntries(keys)));
    await expect(readFile(file)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    expect((await readFile(file, { ddl: 'k99999 INT' })).rows).toEqual([[99_999]]);
  });

  test('options are checked', async () => {
    const reading = readFile(fileOf('{}'), { options: { sampleBytes: '1MB' } });
    await expect(reading).rejects.toThrow('The sampleBytes option must be a whole number');
  });
});
