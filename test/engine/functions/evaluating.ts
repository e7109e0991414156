import { expect } from 'vitest';
import { nullUnless } from '../../../src/engine/columns/gather.js';
import { readValues, vectorOf } from '../../../src/engine/columns/values.js';
import { dictionaryVector } from '../../../src/engine/columns/vector.js';
import { DataError } from '../../../src/engine/errors.js';
import { columnsProxy } from '../../../src/engine/frame/expressions/columns.js';
import { termOf } from '../../../src/engine/frame/expressions/expr.js';
import { fromJs, toJs } from '../../../src/engine/frame/js-values.js';
import { parseSchema } from '../../../src/engine/frame/type-spec.js';
import { neverFails, resolveCall } from '../../../src/engine/functions/registry.js';
import { Arena } from '../../../src/engine/memory/arena.js';
import { Scope } from '../../../src/engine/memory/scope.js';
import { compileExpression } from '../../../src/engine/operators/evaluate.js';
import { column, literal, rewrite } from '../../../src/engine/plan/expressions.js';
import { findField } from '../../../src/engine/plan/names.js';
import { BOOLEAN, INT32, formatType } from '../../../src/engine/plan/types.js';

/** Stands for a row that raises a `DataError`. */
export const FAILS = Symbol('fails');

/** Resolves what `build` makes of the columns of a schema. */
export function resolved(schemaSpec, build, timeZone = 'UTC') {
  const schema = parseSchema(schemaSpec);
  const resolve = (term) => {
    if (term.kind === 'literal') return term;
    if (term.kind === 'column') return column(findField(schema, term.name));
    return resolveCall(term.name, term.args.map(resolve), { timeZone }, term.options);
  };
  return resolve(termOf(build(columnsProxy())));
}

/** Real values lie under the nulls, since a kernel must not fail on what lies there. */
function flat(type, values, arena, others = values) {
  const fillers = others.filter((value) => value !== null);
  if (!values.includes(null) || fillers.length === 0) return vectorOf(type, values, arena);
  const filled = values.map((value, row) => value ?? fillers[row % fillers.length]);
  const present = vectorOf(
    BOOLEAN,
    values.map((value) => value !== null),
    arena,
  );
  return nullUnless(vectorOf(type, filled, arena), present.values, arena);
}

/** The entries include values that no row uses. */
function dictionary(type, values, arena, others) {
  const entries = flat(type, [...values.toReversed(), ...others.slice(0, 5)], arena, others);
  const indices = vectorOf(
    INT32,
    values.map((_, row) => values.length - 1 - row),
    arena,
  );
  return dictionaryVector(entries, indices.values, values.length);
}

function run(expression, schema, rows, encode = flat, allRows = rows) {
  const scope = new Scope();
  try {
    const arena = new Arena(scope);
    const columns = schema.map(({ type }, index) => {
      const [values, others] = [rows, allRows].map((some) => some.map((row) => row[index]));
      return encode(type, values, arena, others);
    });
    const vector = compileExpression(
      expression,
      schema,
      scope,
    )({ length: rows.length, columns }, arena);
    expect(formatType(vector.type)).toBe(formatType(expression.type));
    return readValues(vector, arena);
  } finally {
    scope.release();
  }
}

export function runOrFail(expression, schema, row) {
  try {
    return run(expression, schema, [row])[0];
  } catch (error) {
    if (error instanceof DataError && !neverFails(expression)) return FAILS;
    throw error;
  }
}

/**
 * The stored value, or `FAILS`, for each row of stored values. It checks that a row gives the same
 * alone, in a batch, from dictionaries and as constants.
 */
export function outcomes(schemaSpec, build, rows, timeZone) {
  const schema = parseSchema(schemaSpec);
  const expression = resolved(schemaSpec, build, timeZone);
  const alone = rows.map((row) => runOrFail(expression, schema, row));
  const sound = rows.filter((_, row) => alone[row] !== FAILS);
  const expected = alone.filter((value) => value !== FAILS);
  expect(run(expression, schema, sound, flat, rows)).toEqual(expected);
  expect(run(expression, schema, sound, dictionary, rows)).toEqual(expected);
  expect(run(expression, schema, [])).toEqual([]);
  if (sound.length < rows.length) expect(() => run(expression, schema, rows)).toThrow(DataError);
  sound.slice(0, 4).forEach((row, index) => {
    const constant = rewrite(expression, (node) =>
      node.kind === 'column'
        ? literal(row[schema.findIndex(({ name }) => name === node.name)], node.type)
        : node,
    );
    expect(run(constant, schema, [row, row, row])).toEqual(Array(3).fill(expected[index]));
  });
  return alone;
}

/** The result for one row, with JavaScript values in and out. Each column is `[type, value]`. */
export function compute(build, columns = {}, timeZone = 'UTC') {
  const schemaSpec = Object.fromEntries(
    Object.entries(columns).map(([name, [type]]) => [name, type]),
  );
  const schema = parseSchema(schemaSpec);
  const expression = resolved(schemaSpec, build, timeZone);
  const row = schema.map(({ name, type }) => fromJs(type)(columns[name][1]));
  return toJs(expression.type)(run(expression, schema, [row])[0]);
}

/** Expects each row's outcome to be what `reference` gives for its values. */
export function expectOutcomes(schemaSpec, build, rows, reference, timeZone) {
  const actual = outcomes(schemaSpec, build, rows, timeZone);
  rows.forEach((row, index) => {
    expect({ schemaSpec, row, result: actual[index] }).toEqual({
      schemaSpec,
      row,
      result: reference(...row),
    });
  });
}

/** A reference that is null wherever an argument is. */
export function strict(reference) {
  return (...values) => (values.includes(null) ? null : reference(...values));
}
