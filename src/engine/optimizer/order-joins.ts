import { neverFails } from '../functions/registry.js';
import { type Expression, allOf, columnsOf } from '../plan/expressions.js';
import { namesOf } from '../plan/names.js';
import { type JoinKind, type Plan, schemaOf } from '../plan/nodes.js';
import { mapInputs } from '../plan/traverse.js';
import {
  type Conditions,
  equalGroups,
  equality,
  filtered,
  keyBetween,
  reads,
  sidesOf,
} from './conditions.js';
import { type Estimate, estimate, estimateJoin, originOf } from './estimate.js';
import { JoinGraph, type Test } from './join-graph.js';

/**
 * Orders each tree of inner, semi and anti joins: of the joins that some condition links, the one
 * with the smallest result always comes next. Conditions that can fail wait for the end.
 */
export function orderJoins(plan: Plan): Plan {
  const graph = plan.kind === 'join' ? new JoinGraph(plan) : undefined;
  if (!graph || graph.tables.length + graph.tests.length < 3) return mapInputs(plan, orderJoins);
  return { kind: 'project', input: new JoinOrder(graph).build(), columns: graph.outputs };
}

/** Some of the tables, joined. */
interface Part {
  readonly plan: Plan;
  readonly names: readonly string[];
  readonly size: Estimate;
}

/** A join that could come next. */
interface Move {
  readonly how: JoinKind;
  readonly left: Part;
  readonly right: Part;
  readonly conditions: Conditions;
  readonly test?: Test;
}

class JoinOrder {
  private parts: Part[];
  private readonly tests: Map<Test, Part>;
  /** Values of different tables that must be equal. Any two of a group can serve as a key. */
  private readonly groups: Expression[][];
  private safe: Expression[];
  private failing: Expression[];

  constructor({ tables, tests, conditions }: JoinGraph) {
    const names = tables.map((table) => namesOf(schemaOf(table)));
    const tableOf = (value: Expression): number => names.findIndex((own) => reads(value, own));
    const links = conditions.filter((condition) => {
      const [left = -1, right = -1] = sidesOf(condition)?.map(tableOf) ?? [];
      return left >= 0 && right >= 0 && left !== right && neverFails(condition);
    });
    this.groups = equalGroups(links);
    this.safe = conditions.filter((each) => !links.includes(each) && neverFails(each));
    this.failing = conditions.filter((each) => !neverFails(each));
    this.tests = new Map(tests.map((test) => [test, partOf(orderJoins(test.plan))]));
    this.parts = tables.map((table) => partOf(orderJoins(table)));
    for (const group of this.groups) this.shareOrigins(group, tableOf);
  }

  build(): Plan {
    while (this.parts.length > 1 || this.tests.size > 0) this.apply(this.next());
    const { plan } = this.parts[0]!;
    const rest = [...this.safe, ...this.failing];
    if (plan.kind !== 'join' || plan.how !== 'inner' || rest.length === 0)
      return filtered(plan, rest);
    return { ...plan, condition: allOf(plan.condition ? [plan.condition, ...rest] : rest) };
  }

  /** Equal columns have no more values than the one with the fewest. The largest table goes first. */
  private shareOrigins(group: Expression[], tableOf: (value: Expression) => number): void {
    const origin = (value: Expression): ReturnType<typeof originOf> =>
      originOf(value, this.parts[tableOf(value)]!.size);
    group.sort((left, right) => origin(right).tableRows - origin(left).tableRows);
    const values = Math.min(...group.map((value) => origin(value).values));
    for (const value of group) {
      const part = this.parts[tableOf(value)]!;
      const origins = new Map(part.size.origins);
      for (const name of columnsOf(value)) origins.set(name, { ...origin(value), values });
      this.parts[tableOf(value)] = { ...part, size: { ...part.size, origins } };
    }
  }

  private next(): Move {
    const joins = this.parts.flatMap((left, index) =>
      this.parts.slice(index + 1).map((right) => this.joining(left, right)),
    );
    const linked = [...joins.filter((move) => move.conditions.length > 0), ...this.testing()];
    const keyed = linked.filter((move) => move.test || hasKey(move));
    // A key that can fail is a last resort, yet better than trying every pair.
    const risky = keyed.length > 0 ? [] : joins.flatMap((move) => this.withFailingKey(move));
    const moves = [risky, linked, joins].find((each) => each.length > 0)!;
    const costs = moves.map(costOf);
    return moves[costs.indexOf(Math.min(...costs))]!;
  }

  private joining(first: Part, second: Part): Move {
    const [left, right] = first.size.rows >= second.size.rows ? [first, second] : [second, first];
    const keys = this.groups.flatMap((group) => {
      const [onLeft, onRight] = [left, right].map(({ names }) =>
        group.filter((value) => reads(value, names)),
      ) as [Expression[], Expression[]];
      if (onLeft.length === 0 || onRight.length === 0) return [];
      return [
        ...onLeft.map((value) => equality(value, onRight[0]!)),
        ...onRight.slice(1).map((value) => equality(onLeft[0]!, value)),
      ];
    });
    const names = [...left.names, ...right.names];
    return {
      how: 'inner',
      left,
      right,
      conditions: [...keys, ...this.safe.filter((each) => reads(each, names))],
    };
  }

  private testing(): Move[] {
    return [...this.tests].flatMap(([test, right]) => {
      const needed = [...columnsOf(...test.conditions)].filter(
        (name) => !right.names.includes(name),
      );
      return this.parts
        .filter(({ names }) => needed.every((name) => names.includes(name)))
        .map((left) => ({ how: test.how, left, right, conditions: test.conditions, test }));
    });
  }

  private withFailingKey(move: Move): Move[] {
    const names = [...move.left.names, ...move.right.names];
    const key = this.failing.find(
      (each) => reads(each, names) && hasKey({ ...move, conditions: [each] }),
    );
    return key ? [{ ...move, conditions: [...move.conditions, key] }] : [];
  }

  private apply({ how, left, right, conditions, test }: Move): void {
    const condition = conditions.length > 0 ? allOf(conditions) : undefined;
    const joined: Part = {
      plan: { kind: 'join', how, left: left.plan, right: right.plan, keys: [], condition },
      names: test ? left.names : [...left.names, ...right.names],
      size: estimateJoin(how, left.size, right.size, conditions),
    };
    this.parts = [...this.parts.filter((part) => part !== left && part !== right), joined];
    if (test) return void this.tests.delete(test);
    this.safe = this.safe.filter((each) => !conditions.includes(each));
    this.failing = this.failing.filter((each) => !conditions.includes(each));
    // The values that are now known to be equal need only one of them to stand for all.
    const compared = new Set(conditions.flatMap((each) => sidesOf(each) ?? []));
    for (const group of this.groups) {
      const equal = group.filter((value) => compared.has(value));
      if (
        !equal.some((value) => reads(value, left.names)) ||
        !equal.some((value) => reads(value, right.names))
      )
        continue;
      for (const value of equal.slice(1)) group.splice(group.indexOf(value), 1);
    }
  }
}

function partOf(plan: Plan): Part {
  return { plan, names: namesOf(schemaOf(plan)), size: estimate(plan) };
}

function hasKey({ left, conditions }: Move): boolean {
  return conditions.some((each) => keyBetween(each, (name) => left.names.includes(name)));
}

/** The rows that a join holds and gives, or with no key the pairs that it must try. */
function costOf(move: Move): number {
  const { how, left, right, conditions } = move;
  if (!hasKey(move)) return left.size.rows * right.size.rows;
  const held = Math.min(left.size.rows, right.size.rows);
  return held + estimateJoin(how, left.size, right.size, conditions).rows;
}
