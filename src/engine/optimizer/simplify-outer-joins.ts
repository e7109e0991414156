import { type Expression, allOf } from '../plan/expressions.js';
import { type JoinNode, type Plan, schemaOf } from '../plan/nodes.js';
import { mapInputs } from '../plan/traverse.js';
import { conditionsOf } from './conditions.js';

/** Functions that are null if any argument is. To leave one out only costs an optimization. */
const STRICT = new Set(
  `eq ne lt le gt ge not cast tryCast field add subtract multiply divide remainder negate abs round
  like ilike rlike startsWith endsWith contains substring upper lower length trim year month day
  addTime truncate dateDiff`.split(/\s+/),
);

/**
 * Makes an outer join inner where a condition above drops the rows that it pads with nulls.
 * `rejected` names the columns in which a null dooms a row.
 */
export function simplifyOuterJoins(plan: Plan, rejected: readonly string[] = []): Plan {
  const below = (names: readonly string[]): Plan =>
    mapInputs(plan, (input) => simplifyOuterJoins(input, names));
  switch (plan.kind) {
    case 'filter':
      return below([...rejected, ...rejectedBy(plan.condition)]);
    case 'sort':
      return below(rejected);
    case 'project':
    case 'aggregate': {
      const columns = plan.kind === 'project' ? plan.columns : plan.keys;
      return below(
        columns.flatMap(({ name, expression }) =>
          rejected.includes(name) ? nullSources(expression) : [],
        ),
      );
    }
    case 'join':
      return simplify(plan, rejected);
    default:
      return below([]);
  }
}

function simplify(join: JoinNode, rejected: readonly string[]): Plan {
  const needs = (side: Plan): boolean => schemaOf(side).some(({ name }) => rejected.includes(name));
  const isOuter = join.how === 'left' || join.how === 'right' || join.how === 'full';
  const keepsLeft = (join.how === 'left' || join.how === 'full') && !needs(join.right);
  const keepsRight = (join.how === 'right' || join.how === 'full') && !needs(join.left);
  const oneSided = keepsLeft ? 'left' : keepsRight ? 'right' : 'inner';
  const how = !isOuter || (keepsLeft && keepsRight) ? join.how : oneSided;
  const matching = [...rejected, ...rejectedBy(allOf(conditionsOf(join)))];
  return {
    ...join,
    how,
    left: simplifyOuterJoins(join.left, keepsLeft || how === 'anti' ? rejected : matching),
    right: simplifyOuterJoins(join.right, keepsRight ? rejected : matching),
  };
}

/** The columns in which a null keeps a condition from being true. */
function rejectedBy(condition: Expression): string[] {
  if (condition.kind !== 'call') return nullSources(condition);
  const [first] = condition.args as [Expression];
  if (condition.name === 'and') return condition.args.flatMap(rejectedBy);
  if (condition.name === 'or') {
    return condition.args
      .map(rejectedBy)
      .reduce((left, right) => left.filter((name) => right.includes(name)));
  }
  return nullSources(condition.name === 'isNotNull' ? first : condition);
}

/** The columns in which a null makes a value null. */
function nullSources(value: Expression): string[] {
  if (value.kind !== 'call') return value.kind === 'column' ? [value.name] : [];
  if (value.name === 'in') return nullSources(value.args[0]!);
  return STRICT.has(value.name) ? value.args.flatMap(nullSources) : [];
}
