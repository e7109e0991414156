import { neverFails } from '../functions/registry.js';
import { type Expression, column } from '../plan/expressions.js';
import { nameMaker } from '../plan/names.js';
import { type JoinNode, type NamedExpression, type Plan, schemaOf } from '../plan/nodes.js';
import { type Conditions, conditionsOf } from './conditions.js';
import { substitute } from './substitute.js';

/** A semi or anti join, which like a filter can apply wherever the columns that it reads are. */
export interface Test {
  readonly how: 'semi' | 'anti';
  readonly plan: Plan;
  readonly conditions: Conditions;
}

function isMovable(node: Plan): node is JoinNode {
  if (node.kind !== 'join') return false;
  const isTest = node.how === 'semi' || node.how === 'anti';
  return node.how === 'inner' || (isTest && conditionsOf(node).every((each) => neverFails(each)));
}

function renamesJoin(node: Plan): boolean {
  if (node.kind !== 'project') return isMovable(node);
  return (
    node.columns.every(({ expression }) => expression.kind === 'column') && renamesJoin(node.input)
  );
}

/** A tree of joins taken apart into what can be put together in any order. */
export class JoinGraph {
  readonly tables: Plan[] = [];
  readonly tests: Test[] = [];
  /** In the order in which the query applies them. */
  readonly conditions: Expression[] = [];
  /** The tree's own columns, in terms of the tables'. */
  readonly outputs: NamedExpression[];
  private readonly taken = new Set<string>();
  private readonly newName = nameMaker([]);

  constructor(root: Plan) {
    this.outputs = [...this.gather(root)].map(([name, expression]) => ({ name, expression }));
  }

  private gather(node: Plan): Map<string, Expression> {
    if (node.kind === 'project' && renamesJoin(node)) {
      const below = this.gather(node.input);
      return new Map(
        node.columns.map(({ name, expression }) => [name, substitute(expression, below)]),
      );
    }
    if (!isMovable(node)) return this.apart(node, (plan) => this.tables.push(plan));
    const left = this.gather(node.left);
    const restated = (right: Map<string, Expression>): Expression[] =>
      conditionsOf(node).map((each) => substitute(each, new Map([...left, ...right])));
    if (node.how === 'inner') {
      const right = this.gather(node.right);
      this.conditions.push(...restated(right));
      return new Map([...left, ...right]);
    }
    const how = node.how as Test['how'];
    this.apart(node.right, (plan, right) =>
      this.tests.push({ how, plan, conditions: restated(right) }),
    );
    return left;
  }

  /** Renames any column whose name another table has, which a projection had kept from it. */
  private apart(
    input: Plan,
    add: (plan: Plan, columns: Map<string, Expression>) => void,
  ): Map<string, Expression> {
    const columns = schemaOf(input).map((field) => {
      let { name } = field;
      while (this.taken.has(name)) name = this.newName(field.name);
      this.taken.add(name);
      return { name, expression: column(field) };
    });
    const renames = new Map<string, Expression>(
      columns.map(({ name, expression }) => [expression.name, { ...expression, name }]),
    );
    const isSame = columns.every(({ name, expression }) => name === expression.name);
    add(isSame ? input : { kind: 'project', input, columns }, renames);
    return renames;
  }
}
