import { QueryError } from '../../errors.js';
import { castTo, convertsImplicitly } from '../../functions/coercion.js';
import type { Semantics } from '../../functions/function.js';
import { resolveCall } from '../../functions/registry.js';
import { BOOLEAN, type Field, formatType, isInteger, isNumeric } from '../types.js';
import { type Expression, allOf, call, column } from '../expressions.js';
import { findField } from '../names.js';
import { type Plan, schemaOf } from '../nodes.js';
import type { NamedTerm } from './columns.js';
import { Resolver } from './resolver.js';

/** Replaces the nulls of some columns. Each column keeps its type. */
export function fillNulls(input: Plan, fills: readonly NamedTerm[], semantics: Semantics): Plan {
  const resolver = new Resolver(input, semantics);
  const values = new Map(
    fills.map(({ name, term }) => [findField(resolver.schema, name), resolver.resolve(term)]),
  );
  const columns = resolver.schema.map((field) => {
    const value = values.get(field);
    const filled =
      value &&
      resolveCall('coalesce', [column(field), asTypeOf(field, value, semantics)], semantics);
    return { name: field.name, expression: filled ?? column(field) };
  });
  return { kind: 'project', input: resolver.plan, columns };
}

function asTypeOf({ name, type }: Field, value: Expression, semantics: Semantics): Expression {
  const isFraction =
    isNumeric(value.type) &&
    !isInteger(value.type) &&
    !(value.kind === 'literal' && Number.isInteger(value.value));
  const fits =
    isNumeric(type) && isNumeric(value.type)
      ? !(isInteger(type) && isFraction)
      : convertsImplicitly(value.type, type);
  if (fits) return castTo(value, type, semantics);
  // A JavaScript Date stands for the date that it has in UTC.
  if (type.kind === 'date' && value.type.kind === 'timestamp' && value.kind === 'literal') {
    return castTo(value, type, { timeZone: 'UTC' });
  }
  const message = `The column "${name}" is ${formatType(type)}, so it cannot be filled with ${formatType(value.type)}.`;
  throw new QueryError('TYPE_MISMATCH', message, { column: name });
}

/** Drops the rows with a null in any of some columns, or of all columns if none is named. */
export function dropNulls(input: Plan, names: readonly string[]): Plan {
  const schema = schemaOf(input);
  const fields = names.length > 0 ? names.map((name) => findField(schema, name)) : schema;
  return {
    kind: 'filter',
    input,
    condition: allOf(fields.map((field) => call('isNotNull', [column(field)], BOOLEAN))),
  };
}
