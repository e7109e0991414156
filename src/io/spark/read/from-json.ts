// JSON text as a value, in SQL. Spark's `from_json` would round decimals, take numbers for times and
// miss a key in another case, so the text is parsed to a variant and each leaf is read as text.
import { type DataType, type StructType, childTypes } from '../../../engine/plan/types.js';
import { quoteText } from '../sql/spelling.js';
import { choose, invoke, structOf } from '../sql/syntax.js';
import { badRow } from './bad-values.js';
import { fromText } from './from-text.js';

export interface JsonPlace {
  /** For messages. A whole row has none. */
  readonly column: string | undefined;
  /** If the type was inferred, all of it. A key that it lacks then makes the row a bad one. */
  readonly inferred?: DataType | undefined;
  /** The fields of a row that may hold a string of JSON in place of an object or an array. */
  readonly textFields?: readonly string[];
}

const STRING_OR_NUMBER = String.raw`"((?:[^"\\]++|\\.)*+)"|(-?\d[\d.eE+-]*+)`;

/** The same JSON with each number in quotes, so that Spark keeps its digits. */
export function withNumbersQuoted(text: string): string {
  return invoke('regexp_replace', text, quoteText(STRING_OR_NUMBER), `'"$1$2"'`);
}

/** Names a value, so that it is computed once. */
function bind(value: string, name: string, body: string): string {
  return `get(transform(array(${value}), ${name} -> ${body}), 0)`;
}

export function fromJson(text: string, type: DataType, place: JsonPlace, depth = 0): string {
  // In brackets, nothing can follow the value unseen.
  const parsed = `try_parse_json(concat('[', ${withNumbersQuoted(text)}, ']'))`;
  const values = `values${depth}`;
  const value = choose(
    `${text} IS NULL OR size(${values}) = 0`,
    'NULL',
    `size(${values}) = 1`,
    fromVariant(`get(${values}, 0)`, type, place, depth + 1),
    badRow(place.column, 'is not valid JSON', text),
  );
  return bind(`CAST(${parsed} AS ARRAY<VARIANT>)`, values, value);
}

function fromVariant(variant: string, type: DataType, place: JsonPlace, depth: number): string {
  const { column, inferred } = place;
  const text = `CAST(${variant} AS STRING)`;
  const [held, item] = [`held${depth}`, `item${depth}`];
  const unpacked = (sparkType: string, kind: string, body: string): string =>
    bind(
      `TRY_CAST(${variant} AS ${sparkType})`,
      held,
      choose(
        `${held} IS NOT NULL`,
        body,
        `${text} IS NOT NULL`,
        badRow(column, `is not ${kind}`, text),
      ),
    );
  const inner = (child: DataType, whole: DataType | undefined): string =>
    fromVariant(item, child, { column, inferred: whole }, depth + 1);
  const object = 'MAP<STRING, VARIANT>';
  switch (type.kind) {
    case 'struct':
      return unpacked(object, 'an object', fromObject(held, type, place, depth + 1));
    case 'list': {
      const items = inner(type.item, inferred && childTypes(inferred)[0]);
      return unpacked('ARRAY<VARIANT>', 'an array', `transform(${held}, ${item} -> ${items})`);
    }
    case 'map': {
      const [key, values] = [`key${depth}`, inner(type.value, undefined)];
      const keys = fromText(key, type.key, { mode: 'declared' }, column!);
      const withValues = `transform_values(${held}, (${key}, ${item}) -> ${values})`;
      return unpacked(
        object,
        'an object',
        `transform_keys(${withValues}, (${key}, ${item}) -> ${keys})`,
      );
    }
    case 'string': {
      const isNested = `left(schema_of_variant(${variant}), 5) IN ('OBJEC', 'ARRAY')`;
      const reason =
        'it holds an object or an array, whose text Spark cannot keep. Declare its type';
      return choose(isNested, badRow(column, reason), text);
    }
    default: {
      const rules = { mode: inferred ? 'inferred' : 'declared', nullWords: [''] } as const;
      return bind(text, held, fromText(held, type, rules, column!));
    }
  }
}

/** A key matches a field exactly, or else in any case. */
function fromObject(map: string, type: StructType, place: JsonPlace, depth: number): string {
  const whole = place.inferred?.kind === 'struct' ? place.inferred.fields : undefined;
  const names = (whole ?? type.fields).map(({ name }) => name.toLowerCase());
  const [keys, value] = [`keys${depth}`, `value${depth}`];
  const fields = type.fields.map(({ name, type: fieldType }) => {
    const folded = name.toLowerCase();
    const exact = `try_element_at(${map}, ${quoteText(name)})`;
    const inAnyCase = `get(map_values(${map}), CAST(array_position(${keys}, ${quoteText(folded)}) AS INT) - 1)`;
    const isAlone = names.indexOf(folded) === names.lastIndexOf(folded);
    const inside = {
      column: place.column === undefined ? name : `${place.column}.${name}`,
      inferred: whole?.find((field) => field.name === name)?.type,
    };
    const direct = fromVariant(value, fieldType, inside, depth + 1);
    const read = place.textFields?.includes(name)
      ? choose(
          `schema_of_variant(${value}) = 'STRING'`,
          fromJson(`CAST(${value} AS STRING)`, fieldType, { column: inside.column }, depth + 1),
          direct,
        )
      : direct;
    return [name, bind(isAlone ? `coalesce(${exact}, ${inAnyCase})` : exact, value, read)] as const;
  });
  const struct = structOf(fields.length > 0 ? fields : [['#', 'TRUE']]);
  const unknown = `array_except(${keys}, array(${names.map(quoteText).join(', ')}))`;
  const advice = 'is a key that the sample did not have. Give a schema, or raise sampleBytes';
  const checked = whole
    ? choose(`size(${unknown}) > 0`, badRow(place.column, advice, `get(${unknown}, 0)`), struct)
    : struct;
  return bind(`transform(map_keys(${map}), key -> lower(key))`, keys, checked);
}
