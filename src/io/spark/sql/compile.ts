import { type Plan, schemaOf, visit } from '../../../engine/plan/nodes.js';
import { type Compiler, type Leaf, NODES } from './nodes.js';
import { orderTerms } from './ordering.js';
import { columnNames } from './relation.js';
import { Steps, clause, select } from './steps.js';

export interface CompileOptions {
  /**
   * What follows `FROM` to read a leaf: a quoted name, or a query in brackets. It must have the
   * leaf's columns with their types, and may have more columns, and more fields in its structs.
   */
  relationOf(leaf: Leaf): string;
  /**
   * Writes each step as a subquery, for a query that is kept as a view. Spark confuses the copies of
   * a view's common table expressions when a query reaches the view twice.
   */
  readonly isNested?: boolean;
}

/**
 * An optimized plan as one Spark SQL query, to be run under `sessionSettings`. It gives the plan's
 * columns, or one named `#` for a plan that has none. It is the optimizer that decides which sorts
 * break their ties, and by which columns.
 */
export function compilePlan(plan: Plan, { relationOf, isNested = false }: CompileOptions): string {
  const steps = new Steps(plan, isNested);
  const compiler: Compiler = { steps, relationOf, compile: (node) => visit(NODES, node, compiler) };
  const { name, order } = compiler.compile(plan);
  return steps.statement(
    select(columnNames(schemaOf(plan)), name, ...clause('ORDER BY', orderTerms(order))),
  );
}
