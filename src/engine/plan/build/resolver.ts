import { aggregateFunction } from '../../aggregates/definitions.js';
import { QueryError } from '../../errors.js';
import { castTo, commonType } from '../../functions/coercion.js';
import type { Semantics } from '../../functions/function.js';
import { resolveCall } from '../../functions/registry.js';
import { type Expression, column, fingerprint } from '../expressions.js';
import { findField, nameMaker, namesOf } from '../names.js';
import { type FunctionColumn, type Plan, type SortKey, schemaOf } from '../nodes.js';
import type { AggregateTerm, ColumnTerm, SortTerm, Term, UserFunctionTerm } from '../terms.js';
import { BOOLEAN, type Schema, formatType, isNumeric, sameType } from '../types.js';
import { resolveWindow } from './window.js';

/**
 * Resolves terms against a plan's columns. Windows and user functions cannot run inside an
 * expression, so each becomes a node on top of `plan`, and a column in the expression.
 */
export class Resolver {
  /** The columns that terms can name: those of the plan as it was given. */
  readonly schema: Schema;
  readonly newName: (stem: string) => string;
  private readonly lifted = new Map<string, Expression>();

  constructor(
    public plan: Plan,
    readonly semantics: Semantics,
    reservedNames: readonly string[] = [],
  ) {
    this.schema = schemaOf(plan);
    this.newName = nameMaker([...namesOf(this.schema), ...reservedNames]);
  }

  resolve(term: Term): Expression {
    switch (term.kind) {
      case 'column':
        return this.resolveColumn(term);
      case 'literal':
        return term;
      case 'call':
        return resolveCall(term.name, this.resolveAll(term.args), this.semantics, term.options);
      case 'aggregate':
        throw new QueryError(
          'INVALID_ARGUMENT',
          `The aggregate ${term.name} cannot be used here. Use it in agg(), or give it a window with over().`,
        );
      case 'window':
        return this.lift(term, () => resolveWindow(term, this));
      case 'userFunction':
        return this.lift(term, () => this.resolveUserFunction(term));
    }
  }

  resolveAll(terms: readonly Term[]): Expression[] {
    return terms.map((term) => this.resolve(term));
  }

  resolveCondition(term: Term, role: string): Expression {
    const condition = this.resolve(term);
    const { type } = condition;
    if (type.kind === 'boolean' || type.kind === 'null')
      return castTo(condition, BOOLEAN, this.semantics);
    throw new QueryError('TYPE_MISMATCH', `${role} must be a boolean, not ${formatType(type)}.`);
  }

  resolveOrder(terms: readonly SortTerm[]): SortKey[] {
    return terms.map(({ value, descending, nullsFirst }) => ({
      expression: this.resolve(value),
      descending,
      nullsFirst,
    }));
  }

  resolveAggregate(term: AggregateTerm): FunctionColumn {
    const { name, options = {} } = term;
    const definition = aggregateFunction(name);
    const arity = term.distinct ? [1] : (definition.arity ?? [1]);
    if (!arity.includes(term.args.length)) {
      const message = `${name} takes ${arity.join(' or ')} argument(s), not ${term.args.length}.`;
      throw new QueryError('INVALID_ARGUMENT', message);
    }
    return {
      ...definition.resolve(this.resolveAll(term.args), {
        name,
        options,
        semantics: this.semantics,
      }),
      name: this.newName(name),
      function: name,
      options,
      distinct: term.distinct && !definition.ignoresRepeats,
      filter: term.filter && this.resolveCondition(term.filter, `The filter of ${name}`),
    };
  }

  /** Takes away the columns that resolving added, from a plan that is built on `plan`. */
  withoutAdditions(plan: Plan): Plan {
    return schemaOf(plan).length === this.schema.length ? plan : keepColumns(plan, this.schema);
  }

  protected resolveColumn(term: ColumnTerm): Expression {
    return column(findField(this.schema, term.name));
  }

  protected lift(term: Term, addNode: () => Expression): Expression {
    const key = fingerprint(term);
    const result = this.lifted.get(key) ?? addNode();
    this.lifted.set(key, result);
    return result;
  }

  private resolveUserFunction({ function: definition, args: terms }: UserFunctionTerm): Expression {
    const { exportName, parameters, returns } = definition;
    if (terms.length !== parameters.length) {
      const message = `${exportName} takes ${parameters.length} argument(s), not ${terms.length}.`;
      throw new QueryError('INVALID_ARGUMENT', message);
    }
    const args = this.resolveAll(terms).map((arg, index) => {
      const wanted = parameters[index]!;
      const common = commonType(arg.type, wanted);
      const widens =
        common && sameType(common, wanted) && (arg.type.kind !== 'string' || !isNumeric(wanted));
      if (widens || arg.kind === 'literal') return castTo(arg, wanted, this.semantics);
      throw new QueryError(
        'TYPE_MISMATCH',
        `Argument ${index + 1} of ${exportName} must be ${formatType(wanted)}, not ${formatType(arg.type)}. Cast it first.`,
      );
    });
    const name = this.newName(exportName);
    this.plan = { kind: 'userFunction', input: this.plan, name, function: definition, args };
    return column({ name, type: returns });
  }
}

/** A plan with only these of its columns, in this order. */
export function keepColumns(input: Plan, fields: Schema): Plan {
  const columns = fields.map((field) => ({ name: field.name, expression: column(field) }));
  return { kind: 'project', input, columns };
}
