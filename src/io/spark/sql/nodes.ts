// Each node of a plan as a step that reads the steps of its inputs.
import { QueryError } from '../../../engine/errors.js';
import { type NodeHandlers, type NodeOf, type Plan, schemaOf } from '../../../engine/plan/nodes.js';
import { INT32 } from '../../../engine/plan/types.js';
import { aggregateSql } from './aggregates.js';
import { comparable, restored } from './comparable.js';
import { joinQuery, whereClause } from './conditions.js';
import { expressionSql } from './expressions.js';
import { orderTerms, withTiesBroken } from './ordering.js';
import {
  type Relation,
  ascending,
  columnNames,
  inPresentOrder,
  keepingOrder,
  unchanged,
} from './relation.js';
import { quoteName } from './spelling.js';
import { type Steps, aliased, clause, select } from './steps.js';
import { invoke, structOf } from './syntax.js';
import { windowSteps } from './windows.js';

/** A node whose rows come from outside the plan. */
export type Leaf = NodeOf<'scan' | 'persisted' | 'shared'>;

export interface Compiler {
  readonly steps: Steps;
  compile(plan: Plan): Relation;
  relationOf(leaf: Leaf): string;
}

/** No table has as many, and a limit that has only an offset counts to here. */
const ALL_ROWS = 2 ** 52;
/** Spark counts a limit and its offset together in an int32. */
const MOST_LIMITED_ROWS = 2 ** 31 - 1;

function unordered(name: string): Relation {
  return { name, order: [] };
}

function leaf(node: Leaf, { steps, relationOf }: Compiler): Relation {
  const name = steps.add(node.kind, select(columnNames(node.schema), relationOf(node)));
  const isSorted = node.kind !== 'scan' && node.order === 'sorted';
  return isSorted ? inPresentOrder(name, node.schema, steps) : unordered(name);
}

/** A step that gives some of its input's rows, in their order. */
function subset(
  node: NodeOf<'filter' | 'limit' | 'sample'>,
  { steps, compile }: Compiler,
  clauses: (input: Relation) => string[],
): Relation {
  const input = compile(node.input);
  const { items, order } = keepingOrder(unchanged(schemaOf(node)), input.order, steps);
  return { name: steps.add(node.kind, select(items, input.name, ...clauses(input))), order };
}

function limitClauses({ count, offset }: NodeOf<'limit'>): string[] {
  const hasCount = count < ALL_ROWS;
  if ((hasCount ? count : 0) + offset > MOST_LIMITED_ROWS) {
    const message = `On Spark, a limit and its offset can reach at most ${MOST_LIMITED_ROWS} rows.`;
    throw new QueryError('UNSUPPORTED', message);
  }
  return [...(hasCount ? [`LIMIT ${count}`] : []), ...(offset > 0 ? [`OFFSET ${offset}`] : [])];
}

/** If any input is sorted, the rows are ordered by their input's number and then by its own keys. */
function union(node: NodeOf<'union'>, { steps, compile }: Compiler): Relation {
  const schema = schemaOf(node);
  let inputs = node.inputs.map(compile);
  if (inputs.some(({ order }) => order.length > 0))
    inputs = inputs.map((each) =>
      each.order.length > 0 ? each : inPresentOrder(each.name, schema, steps),
    );
  const keys = inputs.flatMap(({ order }, owner) => order.map((key) => ({ key, owner })));
  const nameAt = (index: number): string => steps.ownColumn('order', index);
  const lines = inputs.flatMap(({ name }, index) => {
    const places = keys.map(({ key: { expression }, owner }) =>
      owner === index ? expressionSql(expression) : 'NULL',
    );
    const own = keys.length === 0 ? [] : [String(index), ...places];
    const items = [...columnNames(schema), ...own.map((value, at) => aliased(value, nameAt(at)))];
    return [...(index > 0 ? ['UNION ALL'] : []), ...select(items, name)];
  });
  const name = steps.add('union', lines);
  if (keys.length === 0) return unordered(name);
  const order = keys.map(({ key }, at) => ({
    ...key,
    expression: { ...key.expression, name: nameAt(at + 1) },
  }));
  return { name, order: [ascending(nameAt(0), INT32), ...order] };
}

function explode(node: NodeOf<'explode'>, { steps, compile }: Compiler): Relation {
  const { list, itemName, keepEmpty } = node;
  const input = compile(node.input);
  const { items, order } = keepingOrder(unchanged(schemaOf(node.input)), input.order, steps);
  const isOrdered = order.length > 0;
  const position =
    node.positionName ?? (isOrdered ? steps.ownColumn('order', order.length) : undefined);
  const value = expressionSql(list);
  const generator = invoke(
    `${position === undefined ? '' : 'pos'}explode${keepEmpty ? '_outer' : ''}`,
    list.type.kind === 'map' ? invoke('map_entries', value) : value,
  );
  const names = position === undefined ? [itemName] : [position, itemName];
  const generated = `${generator} AS (${names.map(quoteName).join(', ')})`;
  return {
    name: steps.add('explode', select([...items, generated], input.name)),
    order: isOrdered ? [...order, ascending(position!, INT32)] : [],
  };
}

function aggregate({ input, keys, aggregates }: NodeOf<'aggregate'>, compiler: Compiler): Relation {
  const { steps, compile } = compiler;
  const values = keys.map(({ expression }) =>
    comparable(expressionSql(expression), expression.type),
  );
  const items = [
    ...keys.map(({ name }, index) => aliased(values[index]!, name)),
    ...aggregates.map((call) => aliased(aggregateSql(call), call.name)),
  ];
  // By place, since a constant key would be read as one.
  const places = keys.map((_, index) => String(index + 1));
  const grouped = steps.add(
    'aggregate',
    select(
      items.length > 0 ? items : ['count(1) AS `#`'],
      compile(input).name,
      ...clause('GROUP BY', places),
    ),
  );
  const names = keys.map(({ name }) => quoteName(name));
  const results = keys.map(({ name, expression }, index) =>
    aliased(restored(names[index]!, expression.type), name),
  );
  if (results.every((result, index) => result === names[index])) return unordered(grouped);
  return unordered(steps.add('maps', select([...results, ...columnNames(aggregates)], grouped)));
}

export const NODES: NodeHandlers<Relation, [Compiler]> = {
  scan: leaf,
  persisted: leaf,
  shared: leaf,
  project({ input, columns }, { steps, compile }) {
    const below = compile(input);
    const { items, order } = keepingOrder(columns, below.order, steps);
    return { name: steps.add('project', select(items, below.name)), order };
  },
  filter: (node, compiler) => subset(node, compiler, () => whereClause(node.condition, node.input)),
  sample: (node, compiler) =>
    subset(node, compiler, () => [`WHERE rand(${BigInt(node.seed)}L) < ${node.fraction}D`]),
  limit: (node, compiler) =>
    subset(node, compiler, ({ order }) => [
      ...clause('ORDER BY', orderTerms(order)),
      ...limitClauses(node),
    ]),
  sort({ input, keys, breakTies }, { steps, compile }) {
    const schema = schemaOf(input);
    const { name } = compile(input);
    const all = breakTies ? withTiesBroken(keys, schema) : keys;
    const { items, order } = keepingOrder(unchanged(schema), all, steps);
    return {
      name: items.length > schema.length ? steps.add('keys', select(items, name)) : name,
      order,
    };
  },
  aggregate,
  window: (node, { steps, compile }) =>
    unordered(windowSteps(node, compile(node.input).name, steps)),
  join: (node, { steps, compile }) =>
    unordered(
      steps.add('join', joinQuery(node, compile(node.left).name, compile(node.right).name)),
    ),
  union,
  explode,
  expand({ input, projections }, { steps, compile }) {
    const copies = projections.map((columns) =>
      structOf(
        columns.length > 0
          ? columns.map(({ name, expression }) => [name, expressionSql(expression)])
          : [['#', '1']],
      ),
    );
    const generator = invoke('inline', invoke('array', ...copies));
    return unordered(steps.add('expand', select([generator], compile(input).name)));
  },
  userFunction({ function: { exportName } }) {
    throw new QueryError(
      'UNSUPPORTED',
      `The user function ${exportName} is JavaScript, which Spark cannot run. ` +
        'Write it with built-in functions, or run this query on a local engine.',
    );
  },
  accumulate() {
    throw new Error('Only the local planner lowers aggregates.');
  },
};
