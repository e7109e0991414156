// Frames over data that the program already holds. Each action copies the columns that it needs
// into a spool, a little at a time so that the host's event loop keeps turning.
import type { Table } from 'apache-arrow';
import { flatten } from '../columns/gather.js';
import { vectorOf } from '../columns/values.js';
import { type Batch, type Vector, flatVector } from '../columns/vector.js';
import type { QueryContext, Source } from '../connectors.js';
import { HeddleError, InputError } from '../errors.js';
import { Arena } from '../memory/arena.js';
import { Scope } from '../memory/scope.js';
import { SPOOL_READER, planRuns } from '../operators/exchange/block-runs.js';
import { assertUnique } from '../plan/build/rows.js';
import { namesOf } from '../plan/names.js';
import { type DataType, type Field, NULL, type Schema, isNested, sameType } from '../plan/types.js';
import { pacer, rowsPerStep } from '../scheduler/results.js';
import { fromJs, inferType } from './js-values.js';

/** About how many Arrow values are copied in the time that one JavaScript value is converted. */
const ARROW_SPEEDUP = 16;

/** Gives the `wanted` columns, with the source's own types, a batch at a time. */
type Batches = (wanted: Schema, arena: Arena, scope: Scope) => Iterable<Batch>;

function spooledSource(kind: string, rows: number, schema: Schema, batches: Batches): Source {
  return {
    label: `${kind} (${rows} rows)`,
    rows,
    schema,
    async scan(request, query) {
      const types = request.schema.map((field) => field.type);
      const wanted = request.schema.map(({ name }) => schema[namesOf(schema).indexOf(name)]!);
      const writer = query.createSpool();
      const scope = new Scope();
      const arena = new Arena(scope);
      const pace = pacer(query);
      try {
        for (const { length, columns } of batches(wanted, arena, scope)) {
          writer.write({
            length,
            columns: columns.map((vector, index) => narrowed(vector, types[index]!, arena)),
          });
          arena.reset();
          await pace();
        }
      } finally {
        scope.release();
      }
      const spools = [writer.finish()];
      const morsels = planRuns(spools, { mostBytes: query.settings.morselBytes });
      return { reader: { plugin: SPOOL_READER, settings: { spools, types } }, morsels };
    },
  };
}

/** A struct with only the fields of `type`. */
export function narrowed(vector: Vector, type: DataType, arena: Arena): Vector {
  if (type.kind !== 'struct' || vector.type.kind !== 'struct') return vector;
  const names = namesOf(vector.type.fields);
  const { length, validity, children } = flatten(vector, arena);
  const fields = type.fields.map((field) =>
    narrowed(children[names.indexOf(field.name)]!, field.type, arena),
  );
  return flatVector(type, length, 0, validity, fields);
}

export async function arrowSource(table: Table, query: QueryContext): Promise<Source> {
  const { ArrowDictionaries, batchFromArrow, schemaFromArrow } =
    await import('../columns/from-arrow.js');
  const schema = schemaFromArrow(table.schema);
  assertUnique(namesOf(schema));
  return spooledSource('Arrow table', table.numRows, schema, function* (wanted, arena, scope) {
    const step = Math.min(query.settings.batchRows, rowsPerStep(wanted.length) * ARROW_SPEEDUP);
    const dictionaries = new ArrowDictionaries(scope);
    for (const whole of table.batches) {
      const batch = whole.selectAt(wanted.map((field) => schema.indexOf(field)));
      for (let start = 0; start < whole.numRows; start += step) {
        const length = Math.min(step, whole.numRows - start);
        if (wanted.length === 0) yield { length, columns: [] };
        else
          yield batchFromArrow(
            batch.slice(start, start + length),
            arena,
            (message) => query.warn(message),
            dictionaries,
          );
      }
    }
  });
}

/** JavaScript values, by column. */
export interface ValueColumns {
  readonly length: number;
  /** The columns that some rows have, maybe with repeats. */
  namesIn(start: number, end: number): readonly string[];
  slice(name: string, start: number, end: number): readonly unknown[];
}

async function inferSchema(values: ValueColumns, query: QueryContext): Promise<Schema> {
  const pace = pacer(query);
  const step = rowsPerStep(1);
  const fields: Field[] = [];
  const names = new Set(values.namesIn(0, 1));
  for (let start = 0; start < values.length; start += step) {
    await pace();
    for (const name of values.namesIn(start, start + step)) names.add(name);
  }
  for (const name of names) {
    let type = NULL;
    // Some of the values so far, from which the same type follows as from all of them.
    let witnesses: unknown[] = [];
    for (let start = 0; start < values.length; start += step) {
      await pace();
      const sample = [...witnesses, ...values.slice(name, start, start + step)];
      const wider = inColumn(name, () => inferType(sample));
      if (sameType(wider, type)) continue;
      type = wider;
      witnesses = isNested(type)
        ? sample
        : [sample.find((value) => value !== null && value !== undefined)];
    }
    fields.push({ name, type });
  }
  return fields;
}

export async function valueSource(
  values: ValueColumns,
  declared: Schema | undefined,
  query: QueryContext,
): Promise<Source> {
  const { length } = values;
  const schema = declared ?? (await inferSchema(values, query));
  return spooledSource('array', length, schema, function* (wanted, arena) {
    const step = Math.min(query.settings.batchRows, rowsPerStep(wanted.length));
    for (let start = 0; start < length; start += step) {
      const end = Math.min(start + step, length);
      const vector = ({ name, type }: Field): Vector => {
        const convert = fromJs(type);
        // Unlike `map`, this visits the holes of a sparse array.
        const converted = Array.from(values.slice(name, start, end), (value, row) =>
          inColumn(name, () => convert(value), start + row),
        );
        return vectorOf(type, converted, arena);
      };
      yield { length: end - start, columns: wanted.map(vector) };
    }
  });
}

function inColumn<Result>(column: string, work: () => Result, index?: number): Result {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof HeddleError)) throw cause;
    const place = index === undefined ? '' : `, at index ${index}`;
    throw new InputError('BAD_ROW', `In the column "${column}"${place}: ${cause.message}`, {
      column,
      cause,
    });
  }
}
