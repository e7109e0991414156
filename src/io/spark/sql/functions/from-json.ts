// JSON text as a value of a type. Spark's from_json takes no number in quotes, matches no key in
// another case and rounds decimals, so the text is parsed as a variant and converted part by part.
import { asDecimalType } from '../../../../engine/functions/numbers/exact.js';
import { type FieldPath, pathsBelow } from '../../../../engine/json/field-path.js';
import {
  type DataType,
  MAX_DECIMAL_PRECISION,
  type MapType,
  STRING,
  type StructType,
  decimalType,
  formatType,
  isInteger,
  isNested,
} from '../../../../engine/plan/types.js';
import { literalSql } from '../literals.js';
import { quoteText } from '../spelling.js';
import { cast, choose, eachItem, fieldOf, infix, invoke, isPresent, structOf } from '../syntax.js';
import type { Translation } from './translation.js';

/** What a variant becomes. Neither expression fails, and `value` counts only if it `fits`. */
interface Reading {
  readonly value: string;
  readonly fits: string;
}

/** Computes a value once for a body that names it often. The body reads nothing else. */
function using(value: string, body: (name: string) => string): string {
  return invoke('get', eachItem(invoke('array', value), body), '0');
}

function all(list: string, test: (item: string) => string): string {
  return invoke('forall', list, `item -> ${test('item')}`);
}

function read(variant: string, type: DataType, required: readonly FieldPath[]): Reading {
  const isNull = infix('OR', `${variant} IS NULL`, invoke('is_variant_null', variant));
  const { value, fits } = isNested(type)
    ? readNested(variant, type, required)
    : readScalar(cast(variant, STRING), type);
  return { value, fits: infix('OR', isNull, infix('<=>', fits, 'TRUE')) };
}

function readNested(variant: string, type: DataType, required: readonly FieldPath[]): Reading {
  if (type.kind === 'list') {
    const items = `TRY_CAST(${variant} AS ARRAY<VARIANT>)`;
    return {
      value: eachItem(items, (item) => read(item, type.item, required).value),
      fits: all(items, (item) => read(item, type.item, required).fits),
    };
  }
  const object = `TRY_CAST(${variant} AS MAP<STRING, VARIANT>)`;
  return type.kind === 'map'
    ? readMap(invoke('map_entries', object), type, required)
    : readStruct(object, type as StructType, required);
}

function readMap(entries: string, type: MapType, required: readonly FieldPath[]): Reading {
  const key = (entry: string): string => readScalar(fieldOf(entry, 'key'), type.key).value;
  const item = (entry: string): Reading => read(fieldOf(entry, 'value'), type.value, required);
  const pairs = eachItem(entries, (entry) => invoke('struct', key(entry), item(entry).value));
  return {
    value: invoke('map_from_entries', pairs),
    fits: all(entries, (entry) => infix('AND', isPresent(key(entry)), item(entry).fits)),
  };
}

/** The value for a field's key, or else for one in another case that is no other field's. */
function member(object: string, name: string, { fields }: StructType): string {
  const exact = invoke('try_element_at', object, quoteText(name));
  const folded = name.toLowerCase();
  if (fields.some((other) => other.name !== name && other.name.toLowerCase() === folded))
    return exact;
  const alike = invoke('map_filter', object, `(key, _) -> lower(key) = ${quoteText(folded)}`);
  return invoke('coalesce', exact, invoke('get', invoke('map_values', alike), '0'));
}

function readStruct(object: string, struct: StructType, required: readonly FieldPath[]): Reading {
  const values = (members: string): string =>
    structOf(
      struct.fields.map(({ name, type }) => [
        name,
        using(member(members, name, struct), (variant) => read(variant, type, []).value),
      ]),
    );
  const checks = (members: string): string[] =>
    struct.fields.map(({ name, type }) =>
      using(member(members, name, struct), (variant) => {
        const below = pathsBelow(required, name);
        const { value, fits } = read(variant, type, below);
        const isRequired = below.some((path) => path.length === 0);
        return isRequired ? choose(fits, isPresent(value), 'FALSE') : fits;
      }),
    );
  return {
    value: using(object, (members) => choose(isPresent(members), values(members))),
    fits: using(object, (members) => infix('AND', isPresent(members), ...checks(members))),
  };
}

function readScalar(text: string, type: DataType): Reading {
  if (type.kind === 'string') return { value: text, fits: 'TRUE' };
  if (type.kind === 'null') return { value: 'NULL', fits: 'FALSE' };
  let value =
    type.kind === 'binary' ? invoke('try_to_binary', text, "'base64'") : cast(text, type, true);
  let check = isPresent(value);
  // A number fits in any spelling, such as 1e2, as long as no digit is lost.
  if (type.kind === 'decimal' || isInteger(type)) {
    const { precision, scale } = asDecimalType(type);
    const places = MAX_DECIMAL_PRECISION - precision + scale;
    const exact = cast(text, decimalType(MAX_DECIMAL_PRECISION, places), true);
    value = cast(exact, type, true);
    check = infix('=', value, exact);
  }
  // A cast would read a number as a year.
  if (type.kind === 'date' || type.kind === 'timestamp')
    check = infix('AND', check, `${text} LIKE '_%-%-%'`);
  return { value, fits: infix('OR', `${text} = ''`, check) };
}

/** JSON text as a variant, or null if it is not JSON. */
export function parsedJson(text: string): string {
  // Spark stops after the first value, so a second one shows that nothing came between.
  const pair = invoke('try_parse_json', invoke('concat', "'['", text, "',0]'"));
  return using(`TRY_CAST(${pair} AS ARRAY<VARIANT>)`, (items) =>
    choose(`size(${items}) = 2`, invoke('get', items, '0')),
  );
}

export function fromJson(orNull: boolean): Translation {
  return ([given], { args, type, options }) => {
    const text = args[0]!.type.kind === 'string' ? given! : cast(given!, STRING);
    const required = (options?.required ?? []) as readonly FieldPath[];
    const outcome = using(parsedJson(text), (variant) => {
      const { value, fits } = read(variant, type, required);
      return choose(infix('AND', isPresent(variant), fits), structOf([['value', value]]));
    });
    if (orNull) return fieldOf(outcome, 'value');
    const message = invoke(
      'concat',
      quoteText(`CAST_FAILED: fromJson cannot read this as ${formatType(type)}: `),
      invoke('left', text, '80'),
    );
    const checked = invoke('coalesce', outcome, invoke('raise_error', message));
    return choose(isPresent(text), fieldOf(checked, 'value'), literalSql(null, type));
  };
}
