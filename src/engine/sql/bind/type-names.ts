import { parseType } from '../../frame/type-spec.js';
import { invalid } from '../../options.js';
import { assertUnique } from '../../plan/build/rows.js';
import { namesOf } from '../../plan/names.js';
import { type DataType, STRING, type SimpleKind, TIMESTAMP } from '../../plan/types.js';
import { parse } from '../parse/parser.js';
import { type TypeName, match, partsOf, tagOf, variant } from '../parse/syntax.js';
import { unsupported } from '../refusals.js';

const SIMPLE_TYPES = new Map(
  Object.entries<readonly string[]>({
    null: ['void'],
    boolean: ['boolean'],
    int8: ['tinyint', 'byte'],
    int16: ['smallint', 'short'],
    int32: ['int', 'integer'],
    int64: ['bigint', 'long'],
    float32: ['float', 'real'],
    float64: ['double'],
    string: ['string'],
    binary: ['binary'],
    date: ['date'],
    timestamp: ['timestamp_ltz'],
  }).flatMap(([kind, names]) => names.map((name) => [name, { kind: kind as SimpleKind }] as const)),
);

/** Spark's name for a type that has no parameters. */
export function simpleTypeName(kind: string): string | undefined {
  return [...SIMPLE_TYPES].find(([, type]) => type.kind === kind)?.[0].replace('_ltz', '');
}

export function simpleType(name: string): DataType | undefined {
  return SIMPLE_TYPES.get(name.toLowerCase());
}

export function dataTypeOf(node: TypeName): DataType {
  const tag = tagOf(node);
  const simple = simpleType(tag);
  if (simple) return simple;
  const decimal = (digits: number, places: number): DataType =>
    parseType(`decimal(${digits},${places})`);
  // A cast takes no notice of a string's length, in Spark either.
  if (tag === 'Varchar' || tag === 'Char') {
    const length = variant(node, tag as 'Varchar');
    if (!length || !variant(length, 'IntegerLength')?.length)
      throw invalid(`${tag.toUpperCase()} needs a length.`);
    return STRING;
  }
  if (tag === 'Decimal' || tag === 'Numeric' || tag === 'Dec') {
    return match(variant(node, tag as 'Decimal')!, 'decimal', {
      None: () => decimal(10, 0),
      Precision: (digits) => decimal(digits, 0),
      PrecisionAndScale: ([digits, places]) => decimal(digits, places),
    });
  }
  return match(node, 'type', {
    Timestamp([precision, zone]): DataType {
      if (precision === undefined && zone === 'None') return TIMESTAMP;
      throw unsupported('A TIMESTAMP with a precision or a zone');
    },
    Array: (form): DataType => ({
      kind: 'list',
      item: match(form, 'array', { AngleBracket: dataTypeOf }),
    }),
    Map: ([key, value]): DataType => ({
      kind: 'map',
      key: dataTypeOf(key),
      value: dataTypeOf(value),
    }),
    Struct([members]): DataType {
      const fields = members.map(({ field_name: name, field_type: type }) => {
        if (!name) throw invalid('Each field of a STRUCT needs a name.');
        return { name: name.value, type: dataTypeOf(type) };
      });
      assertUnique(namesOf(fields));
      return { kind: 'struct', fields };
    },
    Custom([name, modifiers]) {
      const text = partsOf(name).join('.');
      const type = modifiers.length === 0 ? simpleType(text) : undefined;
      if (!type) throw unsupported(`The type ${text.toUpperCase()}`);
      return type;
    },
  });
}

/** Reads a type, or a list of fields such as `id INT, tags ARRAY<STRING>`. */
export function parseTypeText(text: string): DataType {
  const isType = /^\s*(array|map|struct)\s*</i.test(text);
  const { statements } = parse(`SELECT NULL::${isType ? text : `STRUCT<${text} >`}`);
  const query = statements.length === 1 ? variant(statements[0]!, 'Query') : undefined;
  const items = (query && variant(query.body, 'Select')?.projection) ?? [];
  const expression = items.length === 1 ? variant(items[0]!, 'UnnamedExpr') : undefined;
  const cast = expression && variant(expression, 'Cast');
  if (!cast) throw invalid(`"${text}" is not a type.`);
  return dataTypeOf(cast.data_type);
}
