// Runs a correlated subquery once for all the distinct values, the domain, of the outer columns
// that it reads. The domain is joined in at the subquery's leaves, and its columns are carried up
// through every node, which then works on each of its values apart.
import { resolveCall } from '../../functions/registry.js';
import { substitute } from '../../optimizer/substitute.js';
import {
  type Column,
  type Expression,
  type Value,
  column,
  literal,
} from '../../plan/expressions.js';
import { namesOf } from '../../plan/names.js';
import type {
  AggregateNode,
  JoinNode,
  LimitNode,
  NamedExpression,
  Plan,
} from '../../plan/nodes.js';
import { inputsOf, mapExpressions } from '../../plan/traverse.js';
import { INT64 } from '../../plan/types.js';
import type { Context } from '../context.js';
import { outerColumnsOf } from './correlation.js';
import type { Detached } from './decorrelate.js';
import { columnFor, columnsIn, join, numbered, passed, project, sameValues } from './nodes.js';

/** A plan whose `keys` say which value of the domain each row is for. */
interface Keyed {
  readonly plan: Plan;
  readonly keys: readonly Column[];
}

/** The aggregates that are not null for no rows. */
const RESULTS_FOR_NO_ROWS: Readonly<Record<string, Value>> = {
  count: 0n,
  approxCountDistinct: 0n,
  collectList: [],
};

/** An aggregate's results after an outer join, in which a missing group stands for no rows. */
export function overNoRows(
  { aggregates }: AggregateNode,
  { semantics }: Context,
): NamedExpression[] {
  return aggregates.map((call) => {
    const value = RESULTS_FOR_NO_ROWS[call.function];
    const fallbacks = value === undefined ? [] : [literal(value, call.type)];
    return {
      name: call.name,
      expression: resolveCall('coalesce', [column(call), ...fallbacks], semantics),
    };
  });
}

export class Domain {
  constructor(
    private readonly outer: Plan,
    private readonly columns: readonly Column[],
    private readonly context: Context,
  ) {}

  detach(subquery: Plan): Detached {
    return this.matched(this.push(subquery));
  }

  /** As `detach`, but with no row for a value that gives the aggregate no input. */
  detachGroups(node: AggregateNode): Detached {
    return this.matched(this.groups(node));
  }

  private matched({ plan, keys }: Keyed): Detached {
    return { plan, conditions: sameValues(this.columns, keys, this.context) };
  }

  private renamed(values: readonly Expression[]): NamedExpression[] {
    return values.map((expression, index) => ({
      name: this.context.newName(this.columns[index]!.name),
      expression,
    }));
  }

  private values(): Keyed {
    const keys = this.renamed(this.columns);
    return {
      plan: { kind: 'aggregate', input: this.outer, keys, aggregates: [] },
      keys: keys.map(columnFor),
    };
  }

  private isCorrelated(plan: Plan): boolean {
    const names = namesOf(this.columns);
    return outerColumnsOf(plan).some(({ name }) => names.includes(name));
  }

  /** The node with `keys` in the place of the outer columns. */
  private reading<Node extends Plan>(node: Node, keys: readonly Column[]): Node {
    const definitions = new Map(this.columns.map(({ name }, index) => [name, keys[index]!]));
    return mapExpressions(node, (expression) => substitute(expression, definitions)) as Node;
  }

  private push(node: Plan): Keyed {
    if (!this.isCorrelated(node)) {
      const { plan, keys } = this.values();
      return { plan: join('inner', plan, node, []), keys };
    }
    if (node.kind === 'join') return this.pushIntoJoin(node);
    if (node.kind === 'limit') return this.pushIntoLimit(node);
    if (node.kind === 'aggregate') return this.pushIntoAggregate(node);
    if (node.kind === 'union') return this.pushIntoUnion(node.inputs);
    const { plan: input, keys } = this.push(inputsOf(node)[0]!);
    const local = { ...this.reading(node, keys), input };
    const carried = (columns: readonly NamedExpression[]): NamedExpression[] => [
      ...columns,
      ...passed(keys),
    ];
    switch (local.kind) {
      case 'project':
        return { plan: { ...local, columns: carried(local.columns) }, keys };
      case 'expand':
        return { plan: { ...local, projections: local.projections.map(carried) }, keys };
      case 'window':
        return { plan: { ...local, partitionBy: [...keys, ...local.partitionBy] }, keys };
      default:
        return { plan: local, keys };
    }
  }

  private groups(node: AggregateNode): Keyed {
    const { plan: input, keys } = this.push(node.input);
    const local = this.reading(node, keys);
    return { plan: { ...local, input, keys: [...local.keys, ...passed(keys)] }, keys };
  }

  private pushIntoAggregate(node: AggregateNode): Keyed {
    const groups = this.groups(node);
    if (node.keys.length > 0) return groups;
    const { plan, keys } = this.values();
    const joined = join('left', plan, groups.plan, sameValues(keys, groups.keys, this.context));
    return { plan: project(joined, [...overNoRows(node, this.context), ...passed(keys)]), keys };
  }

  private pushIntoLimit(node: LimitNode): Keyed {
    const { input, offset, count } = node;
    if (input.kind === 'project')
      return this.push({ ...input, input: { ...node, input: input.input } });
    const { plan, keys } = this.push(input);
    const [rows, order] = plan.kind === 'sort' ? [plan.input, plan.keys] : [plan, []];
    const ranked = numbered(rows, keys, order, this.context);
    const bounds = [offset + 1, offset + count].map((bound) => literal(BigInt(bound), INT64));
    const condition = resolveCall(
      'between',
      [columnsIn(ranked).at(-1)!, ...bounds],
      this.context.semantics,
    );
    return {
      plan: project({ kind: 'filter', input: ranked, condition }, passed(columnsIn(rows))),
      keys,
    };
  }

  private pushIntoUnion(inputs: readonly Plan[]): Keyed {
    const names = this.renamed(this.columns);
    const pushed = inputs.map((input) => {
      const { plan, keys } = this.push(input);
      const carried = names.map(({ name }, index) => ({ name, expression: keys[index]! }));
      return project(plan, [...passed(columnsIn(input)), ...carried]);
    });
    return { plan: { kind: 'union', inputs: pushed }, keys: names.map(columnFor) };
  }

  private pushIntoJoin(node: JoinNode): Keyed {
    const { how } = node;
    const left = this.push(node.left);
    const local = { ...this.reading(node, left.keys), left: left.plan };
    if (how !== 'right' && how !== 'full' && !this.isCorrelated(node.right)) {
      return { plan: local, keys: left.keys };
    }
    const right = this.push(node.right);
    const conditions = sameValues(left.keys, right.keys, this.context);
    const plan = join(
      how,
      left.plan,
      right.plan,
      local.condition ? [...conditions, local.condition] : conditions,
    );
    if (how !== 'full') return { plan, keys: how === 'right' ? right.keys : left.keys };
    const either = this.renamed(
      left.keys.map((key, index) =>
        resolveCall('coalesce', [key, right.keys[index]!], this.context.semantics),
      ),
    );
    return {
      plan: project(plan, [...passed(columnsIn(node)), ...either]),
      keys: either.map(columnFor),
    };
  }
}
