// What the rules need to know of conditions.
import { neverFails } from '../functions/registry.js';
import {
  type Expression,
  allOf,
  call,
  columnsOf,
  conjunctsOf,
  fingerprint,
} from '../plan/expressions.js';
import type { JoinNode, Plan } from '../plan/nodes.js';
import { BOOLEAN } from '../plan/types.js';

export type Conditions = readonly Expression[];

/** The parts of `a or b or c`. */
export function armsOf(condition: Expression): Expression[] {
  return condition.kind === 'call' && condition.name === 'or'
    ? condition.args.flatMap(armsOf)
    : [condition];
}

export function anyOf(arms: Conditions): Expression {
  return arms.reduce((left, right) => call('or', [left, right], BOOLEAN));
}

export function equality(left: Expression, right: Expression): Expression {
  return call('eq', [left, right], BOOLEAN);
}

/** The two sides of an equality. */
export function sidesOf(condition: Expression): readonly [Expression, Expression] | undefined {
  const isEquality = condition.kind === 'call' && condition.name === 'eq';
  return isEquality ? (condition.args as [Expression, Expression]) : undefined;
}

/** The operands of an equality between two sides, the left one first. */
export function keyBetween(
  condition: Expression,
  isLeft: (name: string) => boolean,
): readonly [Expression, Expression] | undefined {
  if (condition.kind !== 'call' || !/^eq(NullSafe)?$/.test(condition.name)) return undefined;
  const from = (side: boolean): Expression | undefined =>
    condition.args.find((arg) => {
      const read = [...columnsOf(arg)];
      return read.length > 0 && read.every((name) => isLeft(name) === side);
    });
  const [left, right] = [from(true), from(false)];
  return left && right && [left, right];
}

/** Whether an expression reads some of these columns, and no other. */
export function reads(expression: Expression, names: readonly string[]): boolean {
  const read = [...columnsOf(expression)];
  return read.length > 0 && read.every((name) => names.includes(name));
}

/** All that a pair of rows must meet to match. */
export function conditionsOf({ keys, condition }: JoinNode): Expression[] {
  return [
    ...keys.map((key) =>
      call(key.nullsMatch ? 'eqNullSafe' : 'eq', [key.left, key.right], BOOLEAN),
    ),
    ...(condition ? conjunctsOf(condition) : []),
  ];
}

export function filtered(input: Plan, conditions: Conditions): Plan {
  return conditions.length === 0 ? input : { kind: 'filter', input, condition: allOf(conditions) };
}

/** Groups of values that the equalities among some conditions make equal. None of them can fail. */
export function equalGroups(conditions: Conditions): Expression[][] {
  let groups: Map<string, Expression>[] = [];
  for (const condition of conditions) {
    const sides = sidesOf(condition);
    if (!sides || !neverFails(condition) || sides.some((side) => columnsOf(side).size === 0))
      continue;
    const pair = new Map(sides.map((side) => [fingerprint(side), side]));
    const touched = groups.filter((group) => [...pair.keys()].some((id) => group.has(id)));
    const united = new Map([...touched, pair].flatMap((group) => [...group]));
    groups = [...groups.filter((group) => !touched.includes(group)), united];
  }
  return groups.map((group) => [...group.values()]);
}
