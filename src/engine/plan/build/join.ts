import { QueryError } from '../../errors.js';
import type { Semantics } from '../../functions/function.js';
import { resolveCall } from '../../functions/registry.js';
import { type Expression, allOf, column } from '../expressions.js';
import { findField, matchName, nameMaker, namesOf } from '../names.js';
import {
  type JoinKind,
  type JoinNode,
  type NamedExpression,
  type Plan,
  schemaOf,
} from '../nodes.js';
import type { ColumnTerm, Term } from '../terms.js';
import type { Field, Schema } from '../types.js';
import { Resolver } from './resolver.js';
import { assertUnique } from './rows.js';

export interface JoinSettings {
  readonly how: JoinKind;
  /** Columns that both sides have, which must be equal. Each appears once in the result. */
  readonly using: readonly string[];
  readonly conditions: readonly Term[];
  /** Added to the name of a right column that the left side has too. */
  readonly suffix: string;
}

/** Resolves a join's conditions, in which a column belongs to one side or the other. */
class JoinResolver extends Resolver {
  constructor(
    pairs: JoinNode,
    semantics: Semantics,
    private readonly left: Schema,
    private readonly right: Schema,
  ) {
    super(pairs, semantics);
  }

  /** A right column under the name that it has inside the join. */
  rightColumn(field: Field): Expression {
    return column(this.schema[this.left.length + this.right.indexOf(field)]!);
  }

  protected override resolveColumn({ name, side }: ColumnTerm): Expression {
    const has = (schema: Schema): boolean => matchName(namesOf(schema), name) !== undefined;
    if (!side && has(this.left) && has(this.right)) {
      const message = `Both sides of the join have a column "${name}". Say which is meant.`;
      throw new QueryError('DUPLICATE_COLUMN', message, { column: name });
    }
    if (side === 'right' || (!side && has(this.right))) {
      return this.rightColumn(findField(this.right, name, 'column on the right named'));
    }
    return column(findField(this.left, name, 'column on the left named'));
  }

  protected override lift(): never {
    throw new QueryError(
      'UNSUPPORTED',
      "A join's condition cannot hold a window or a user function. Compute it as a column first.",
    );
  }
}

export function join(left: Plan, right: Plan, settings: JoinSettings, semantics: Semantics): Plan {
  const { how, using, suffix } = settings;
  const leftSchema = schemaOf(left);
  const rightSchema = schemaOf(right);
  const leftNames = namesOf(leftSchema);
  const newName = nameMaker([...leftNames, ...namesOf(rightSchema)]);
  const renamed = rightSchema.map((field) => ({
    name: leftNames.includes(field.name) ? newName(field.name) : field.name,
    expression: column(field),
  }));
  const pairs: JoinNode = {
    kind: 'join',
    how: 'inner',
    left,
    right: { kind: 'project', input: right, columns: renamed },
    keys: [],
  };

  const resolver = new JoinResolver(pairs, semantics, leftSchema, rightSchema);
  const shared = new Map(
    using.map((name) => [
      findField(leftSchema, name, 'column on the left named'),
      findField(rightSchema, name, 'column on the right named'),
    ]),
  );
  const conditions = [
    ...[...shared].map(([l, r]) =>
      resolveCall('eq', [column(l), resolver.rightColumn(r)], semantics),
    ),
    ...settings.conditions.map((term) => resolver.resolveCondition(term, "A join's condition")),
  ];
  const joined: JoinNode = {
    ...pairs,
    how,
    condition: conditions.length > 0 ? allOf(conditions) : undefined,
  };
  if (how === 'semi' || how === 'anti') return joined;

  const fromLeft = (field: Field): Expression => {
    const twin = shared.get(field);
    if (!twin || how === 'inner' || how === 'left') return column(field);
    if (how === 'right') return resolver.rightColumn(twin);
    return resolveCall('coalesce', [column(field), resolver.rightColumn(twin)], semantics);
  };
  const merged = [...shared.values()];
  const columns: NamedExpression[] = [
    ...leftSchema.map((field) => ({ name: field.name, expression: fromLeft(field) })),
    ...rightSchema
      .filter((field) => !merged.includes(field))
      .map((field) => ({
        name: leftNames.includes(field.name) ? field.name + suffix : field.name,
        expression: resolver.rightColumn(field),
      })),
  ];
  assertUnique(namesOf(columns));
  return { kind: 'project', input: joined, columns };
}
