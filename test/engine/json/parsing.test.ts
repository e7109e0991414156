import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readValues, vectorOf } from '../../../src/engine/columns/values.js';
import { extractPath, parseJsonPath } from '../../../src/engine/json/extract.js';
import { JsonParser } from '../../../src/engine/json/parser.js';
import { JsonSurvey } from '../../../src/engine/json/survey.js';
import { withArena } from '../../../src/engine/memory/arena.js';
import { BINARY, NULL, STRING, formatType } from '../../../src/engine/plan/types.js';
import { parseDdl } from '../../../src/io/schema/ddl.js';
import { seeded } from '../../support/arbitraries.js';
import { mutationsOf } from '../../support/json.js';

/** The value of each text, or its fault in words. */
function parse(ddlType, texts, rules = {}) {
  const { schema, required } = parseDdl(`value ${ddlType}`);
  const below = required.map((path) => path.slice(1));
  const parser = new JsonParser(schema[0].type, { timeZone: 'UTC', required: below, ...rules });
  return withArena((arena) => {
    const { vector, faults } = parser.parse(vectorOf(BINARY, texts, arena), arena);
    return readValues(vector, arena).map((value, row) => {
      const fault = faults.get(row)?.();
      return fault ? { fault: [fault.column, fault.reason].filter(Boolean).join(': ') } : value;
    });
  });
}

/** Whether JSON.parse takes the bytes, and finds only whole characters in them. */
function isJson(bytes) {
  try {
    const text = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
    JSON.parse(text);
    return (
      text.match(/"(?:[^"\\]|\\.)*"/gs)?.every((one) => JSON.parse(one).isWellFormed()) ?? true
    );
  } catch {
    return false;
  }
}

describe('syntax', () => {
  test('is judged as JSON.parse judges it, in wanted and unwanted fields alike', () => {
    const document = fc
      .tuple(fc.jsonValue({ stringUnit: 'binary' }), fc.nat(2))
      .map(([value, indent]) => JSON.stringify({ a: value, b: [{ c: '😀\n' }] }, null, indent));
    const texts = fc.array(document.chain(mutationsOf), { minLength: 10 });
    const property = fc.property(texts, (all) => {
      for (const type of ['string', 'struct<z int>', 'map<string,string>']) {
        parse(type, all).forEach((result, row) => {
          if (isJson(all[row])) expect(result?.fault ?? '').not.toMatch(/^the JSON has/);
          else expect(result.fault).toBeDefined();
        });
      }
    });
    fc.assert(property, seeded(150));
  });

  test('ends at the end of each text, whatever follows it in memory', () => {
    const whole = '{"key":[-12.5e+3,true,null,false,"é\\ud83d\\ude00"]}';
    const bytes = Buffer.from(whole);
    for (let cut = 0; cut < bytes.length; cut++) {
      const texts = [whole, bytes.subarray(0, cut), bytes.subarray(cut)];
      expect(parse('struct<key array<string>>', texts)[1].fault).toMatch(/^the JSON has/);
    }
    expect(parse('int', ['1', '23'])).toEqual([1, 23]);
  });

  test.each([
    ['{"a":1,}', '"}" in place of a key in double quotes at character 8'],
    ['{"é":01}', '"1" in place of "," or "}" at character 7'],
    ['{\n"a" 1}', '"1" in place of ":" at character 5 of its line 2'],
    ['{"a":"x', 'the end in place of a closing quote'],
    ['{} {}', '"{" in place of nothing more'],
    ['"\\ud83d"', 'half of a surrogate pair'],
    ['"\\x"', 'a backslash that starts no escape'],
    [Buffer.from([0x22, 0xc0, 0x80, 0x22]), 'bytes that are not UTF-8'],
    [Buffer.from([0x22, 0xed, 0xa0, 0x80, 0x22]), 'bytes that are not UTF-8'],
    [Buffer.from([0x22, 0xf4, 0x90, 0x80, 0x80, 0x22]), 'bytes that are not UTF-8'],
    ['['.repeat(100_000), 'more than the limit of 128 nested arrays and objects at character 129'],
  ])('is explained in case %#', (text, words) => {
    expect(parse('string', [text])[0].fault).toContain(words);
  });
});

describe('values', () => {
  test('strings are decoded, whichever characters are escaped', () => {
    const escapeAll = (text) =>
      text.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
    const text = fc.oneof(fc.string({ maxLength: 70 }), fc.string({ unit: 'binary' }));
    const property = fc.property(text, (one) => {
      const texts = [JSON.stringify(one), `"${escapeAll(one)}"`];
      expect(parse('string', texts)).toEqual([one, one]);
    });
    fc.assert(property, seeded(300));
    expect(parse('string', ['"\\/\\b\\f\\n\\r\\t\\u00E9"'])).toEqual(['/\b\f\n\r\té']);
  });

  test('numbers are exact, and may be in quotes', () => {
    const texts = [
      '9007199254740993',
      '"-9223372036854775808"',
      '9223372036854775808',
      '1.5',
      '""',
    ];
    expect(parse('bigint', texts)).toEqual([
      9007199254740993n,
      -(2n ** 63n),
      { fault: '"9223372036854775808" is not an int64: it is out of range' },
      { fault: '"1.5" is not an int64' },
      null,
    ]);
    expect(parse('decimal(38,2)', ['123456789012345678901234567890.12'])).toEqual([
      12345678901234567890123456789012n,
    ]);
    const floats = ['NaN', '-Infinity', '"Infinity"', '-0.0', '1e-7'];
    expect(parse('double', floats)).toEqual([NaN, -Infinity, Infinity, -0, 1e-7]);
  });

  test('a string takes any value as its JSON text, and other types say what they got', () => {
    expect(parse('string', ['{"a": [1]}', '1.50', 'null', null])).toEqual([
      '{"a": [1]}',
      '1.50',
      null,
      null,
    ]);
    expect(parse('struct<a array<date>>', ['[]', '{"a":"x"}', '{"a":[20240101]}'])).toEqual([
      { fault: 'an array is not an object' },
      { fault: 'a: "x" is not an array' },
      { fault: 'a: 20240101 is not a date' },
    ]);
  });

  test('a fault deep in a list belongs to its own row', () => {
    const long = JSON.stringify([Array.from({ length: 500 }, (_, n) => ({ n }))]);
    const rows = parse('array<array<struct<n int>>>', [long, '[[],[{"n":1},{"n":"x"}]]', '[[{}]]']);
    expect(rows[0][0][499]).toEqual([499]);
    expect(rows.slice(1)).toEqual([{ fault: 'n: "x" is not an int32' }, [[[null]]]]);
  });

  test('maps have typed keys, and binaries are base64', () => {
    expect(parse('map<int,binary>', ['{"1":"AP8=","2":null}', '{"":""}', '{"1":"*"}'])).toEqual([
      [
        [1, new Uint8Array([0, 255])],
        [2, null],
      ],
      { fault: '"" is not an int32' },
      { fault: 'it is not base64' },
    ]);
  });

  test('a required field is checked only where its struct is there', () => {
    const texts = ['{}', '{"s":[null]}', '{"s":[{"n":1},{}]}', '{"s":[{"n":null}]}'];
    const fault = { fault: 's.n: it is required, but is null' };
    expect(parse('struct<s array<struct<n int not null>>>', texts)).toEqual([
      [null],
      [[null]],
      fault,
      fault,
    ]);
  });
});

describe('keys', () => {
  test('match in any order, with escapes, and ignoring case unless one matches exactly', () => {
    const texts = [
      '{"id":1,"a\\"b":2}',
      '{"a\\"b":2,"idx":9,"\\u0069d":1}',
      '{"id":1,"a"b":2}',
      '{"ID":1}',
      '{"ID":2,"id":1}',
      '{"id":1,"ID":2}',
      '{"S":{"x":1},"s":{}}',
    ];
    expect(parse('struct<id int, `a"b` int, s struct<x int>>', texts)).toEqual([
      [1, 2, null],
      [1, 2, null],
      { fault: expect.stringContaining('the JSON has') },
      [1, null, null],
      [1, null, null],
      [1, null, null],
      [null, null, [null]],
    ]);
  });

  test('must not come twice', () => {
    expect(parse('struct<a int>', ['{"a":null,"a":2}'])).toEqual([
      { fault: 'a: the key "a" comes twice' },
    ]);
  });
});

describe('inference', () => {
  function inferred(texts) {
    return withArena((arena) => {
      const survey = new JsonSurvey(arena);
      survey.add(vectorOf(STRING, texts, arena));
      return { kind: 'struct', fields: survey.schema(NULL) };
    });
  }

  test.each([
    [['1', '-9223372036854775808'], 'int64'],
    [['1', '9223372036854775808'], 'decimal(38,0)'],
    [['1', '1'.repeat(39)], 'string'],
    [['9007199254740992', '1.5', 'NaN', '-122.422003528252475'], 'float64'],
    [['9007199254740993', '1.5'], 'string'],
    [['1234567890.123456789'], 'string'],
    [['true', 'null'], 'boolean'],
    [['"007"', '7'], 'string'],
    [['null', '[}'], 'null'],
    [['[]', '[[1],[2.5]]'], 'list<list<float64>>'],
    [['{"b":1}', '{"__proto__":{}}'], 'struct<b: int64, __proto__: string>'],
    [Array.from({ length: 1001 }, (_, key) => `{"${key}":1}`), 'map<string, string>'],
  ])('chooses a type that loses nothing in case %#', (values, type) => {
    const { fields } = inferred(values.map((value) => `{"a":${value}}`));
    expect(formatType(fields[0].type)).toBe(type);
  });

  test('gives a type that every text of the sample fits', () => {
    const value = fc.jsonValue({ stringUnit: fc.constantFrom('a', 'A', '"'), maxDepth: 3 });
    const property = fc.property(fc.array(value), (values) => {
      const texts = values.map((a) => JSON.stringify({ a }));
      const parser = new JsonParser(inferred(texts), { timeZone: 'UTC', isInferred: true });
      withArena((arena) => {
        const { faults } = parser.parse(vectorOf(STRING, texts, arena), arena);
        expect([...faults.values()].map((fault) => fault())).toEqual([]);
      });
    });
    fc.assert(property, seeded(200));
  });

  test('refuses later what it would round, convert or drop', () => {
    const texts = ['{"f":9007199254740993}', '{"n":"007"}', '{"n":0.5}', '{"N":1}'];
    expect(parse('struct<f double, n bigint>', texts, { isInferred: true })).toEqual([
      { fault: 'f: a float64 would round 9007199254740993' },
      { fault: 'n: "007" is not an int64' },
      { fault: 'n: "0.5" is not an int64' },
      { fault: 'the key "N" is new' },
    ]);
  });
});

describe('paths', () => {
  const text = '{"a":[{"b":"x\\ny"},{"b":{"c": 1.50}},{}],"a b":null,"":true}';

  test.each([
    ['$', text],
    ['$.a[0].b', 'x\ny'],
    ['$["a"][1].b', '{"c": 1.50}'],
    ['$.a[*].b', '["x\\ny",{"c": 1.50}]'],
    ["$['']", 'true'],
    ['$.a b', null],
    ['$.a[3]', null],
    ['$.a.b', null],
    ['$.a[*].z', null],
  ])('%s', (path, expected) => {
    withArena((arena) => {
      const texts = vectorOf(STRING, [text, `${text},`, null, text], arena);
      const results = readValues(extractPath(texts, parseJsonPath(path), arena), arena);
      expect(results).toEqual([expected, null, null, expected]);
    });
  });

  test.each(['', 'a.b', '$..a', '$[-1]', '$.*'])('%j is refused', (path) => {
    expect(() => parseJsonPath(path)).toThrow('is wrong at character');
  });
});
