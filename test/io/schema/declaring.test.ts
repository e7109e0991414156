import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { QueryError } from '../../../src/engine/errors.js';
import { formatName, formatType } from '../../../src/engine/plan/types.js';
import { parseSchema, parseSchemaFile } from '../../../src/io/schema/parse.js';
import { anyType, seeded } from '../../support/arbitraries.js';

function shown({ schema }) {
  return schema.map(({ name, type }) => `${name}: ${formatType(type)}`);
}

describe('Spark DDL', () => {
  const ddl = `id BIGINT NOT NULL COMMENT 'it\\'s, the key', -- a remark
    \`Order \`\`date\`\`\` timestamp, price Decimal(10, 2), n dec, 이름 VARCHAR(20),
    lines ARRAY<STRUCT<sku: string not null, qty INT>>, tags map<string,array<double>>`;

  test('has nested types, quoted names, comments and required fields', () => {
    expect(shown(parseSchema(ddl))).toEqual([
      'id: int64',
      'Order `date`: timestamp',
      'price: decimal(10,2)',
      'n: decimal(10,0)',
      '이름: string',
      'lines: list<struct<sku: string, qty: int32>>',
      'tags: map<string, list<float64>>',
    ]);
    expect(parseSchema(ddl).required).toEqual([['id'], ['lines', 'sku']]);
  });

  test('may be one struct, and a column may be called struct', () => {
    expect(shown(parseSchema('STRUCT<a: INT>'))).toEqual(['a: int32']);
    expect(shown(parseSchema('struct struct<a int>'))).toEqual(['struct: struct<a: int32>']);
  });

  test('reads back any schema that we print', () => {
    const name = fc.string().filter((text) => !text.includes('#'));
    const property = fc.property(name, anyType(), (name, type) => {
      const { schema } = parseSchema(`${formatName(name)} ${formatType(type)}`);
      expect(schema).toEqual([{ name, type }]);
    });
    fc.assert(property, seeded(200));
  });

  test.each([
    ['', 'character 1: expected a column name, but found the end'],
    ['a INT,\nb STRNG', 'line 2, character 3: "STRNG" is not a type. Did you mean "string"?'],
    ['Order Id INT', 'A name with spaces needs back quotes'],
    ['a INT b INT', 'character 7: expected a comma or the end, but found "b"'],
    ['a ARRAY<INT', 'character 12: expected ">"'],
    ['a INT, a INT', 'character 8: "a" is declared twice'],
    ['`a INT', 'never closed'],
    ['a DECIMAL(39,2)', 'character 3: a decimal has 1 to 38 digits'],
    ['a DECIMAL(3,4)', 'the scale 4 exceeds'],
    ['a MAP<ARRAY<INT>,INT>', 'the key of a map cannot be a list'],
    [`a ${'ARRAY<'.repeat(5000)}`, 'nest at most 128 deep'],
  ])('points at the fault in case %#', (text, message) => {
    expect(() => parseSchema(text)).toThrow(message);
  });

  test('ends in a schema or one of our errors, whatever is cut out', () => {
    const property = fc.property(fc.nat(ddl.length), fc.nat(6), (start, length) => {
      try {
        parseSchema(ddl.slice(0, start) + ddl.slice(start + length));
      } catch (error) {
        expect(error).toBeInstanceOf(QueryError);
      }
    });
    fc.assert(property, seeded(300));
  });
});

describe('a BigQuery schema file', () => {
  const fields = [
    { name: 'id', type: 'INTEGER', mode: 'REQUIRED', description: 'The key' },
    { name: 'total', type: 'numeric' },
    { name: 'rate', type: 'NUMERIC', precision: '5', scale: '2' },
    { name: 'huge', type: 'BIGNUMERIC' },
    {
      name: 'scorers',
      type: 'RECORD',
      mode: 'REPEATED',
      fields: [{ name: '이름', type: 'STRING', mode: 'REQUIRED' }],
    },
  ];

  test.each([[fields], [{ fields }], [{ schema: { fields } }]])('is read in form %#', (json) => {
    const declared = parseSchema(JSON.stringify(json));
    expect(shown(declared)).toEqual([
      'id: int64',
      'total: decimal(38,9)',
      'rate: decimal(5,2)',
      'huge: string',
      'scorers: list<struct<`이름`: string>>',
    ]);
    expect(declared.required).toEqual([['id'], ['scorers', '이름']]);
  });

  test('may have a byte-order mark, or be UTF-16', () => {
    const text = `\uFEFF${JSON.stringify(fields)}`;
    const wide = Buffer.from(text, 'utf16le');
    for (const bytes of [Buffer.from(text), wide, Buffer.from(wide).swap16()]) {
      expect(parseSchemaFile(bytes, 's.json')).toEqual(parseSchema(text));
    }
    expect(() => parseSchemaFile(Buffer.from([0x61, 0xe9]), 's.json')).toThrow('Save it as UTF-8');
  });

  test.each([
    ['[\n{"name": "a",}\n]', 's.json is not valid JSON at line 2, character 14'],
    ['[]', 'one or more "fields"'],
    ['[{"type":"INT64"}]', 'field number 1 has no "name"'],
    ['[{"name":"a"}]', 'at the field "a": it needs a "type"'],
    ['[{"name":"a","type":"RECORD"}]', 'at the field "a": it needs a list'],
    ['[{"name":"a","type":"RECORD","fields":[{"name":"b","type":"STRNG"}]}]', '"a.b": "STRNG"'],
    ['[{"name":"a","type":"DATE","mode":"REQUIRE"}]', 'Did you mean "REQUIRED"?'],
    ['[{"name":"a","type":"DATE"},{"name":"A","type":"DATE"}]', '"A" is declared twice'],
    ['[{"name":"a","type":"NUMERIC","scale":2}]', 'must be whole numbers'],
  ])('names the fault in %j', (text, message) => {
    expect(() => parseSchema(text, 's.json')).toThrow(message);
  });
});
