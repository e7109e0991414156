// Filters for one side of a join that follow from other conditions. They change no result, but
// drop rows before the join does, and let scans skip data.
import { neverFails } from '../functions/registry.js';
import {
  type Expression,
  allOf,
  column,
  columnsOf,
  conjunctsOf,
  fingerprint,
} from '../plan/expressions.js';
import { namesOf } from '../plan/names.js';
import { type Plan, fieldsOf, schemaOf } from '../plan/nodes.js';
import { formatType } from '../plan/types.js';
import { type Conditions, anyOf, armsOf, conditionsOf, equalGroups, reads } from './conditions.js';
import { substitute } from './substitute.js';

/** Conditions that every row of a plan is known to meet. */
export function factsOf(plan: Plan): Expression[] {
  switch (plan.kind) {
    case 'filter':
      return [...factsOf(plan.input), ...conjunctsOf(plan.condition)];
    case 'sort':
    case 'limit':
    case 'window':
      return factsOf(plan.input);
    case 'project':
    case 'aggregate': {
      const columns = plan.kind === 'project' ? plan.columns : plan.keys;
      const outputs = fieldsOf(columns).map(column);
      const renames = new Map(
        columns.flatMap(({ expression }, index) =>
          expression.kind === 'column' ? [[expression.name, outputs[index]!] as const] : [],
        ),
      );
      const names = [...renames.keys()];
      return factsOf(plan.input)
        .filter((fact) => reads(fact, names))
        .map((fact) => substitute(fact, renames));
    }
    case 'join':
      if (plan.how === 'inner')
        return [...factsOf(plan.left), ...factsOf(plan.right), ...conditionsOf(plan)];
      return plan.how === 'full' ? [] : factsOf(plan.how === 'right' ? plan.right : plan.left);
    default:
      return [];
  }
}

/** What follows for `side` from `conditions` and the `facts` of the other side, if it is news. */
export function impliedFilters(
  side: Plan,
  conditions: Conditions,
  facts: Conditions,
): Expression[] {
  const names = namesOf(schemaOf(side));
  const own = factsOf(side);
  const implied = [
    ...conditions.flatMap((condition) =>
      reads(condition, names) ? [] : partOfEachArm(condition, names),
    ),
    ...throughEqualities([...conditions, ...facts, ...own], names),
  ];
  const known = new Set([...conditions, ...own].map(fingerprint));
  return implied.filter((each) => !known.has(fingerprint(each)) && known.add(fingerprint(each)));
}

/** From `(a and x) or (b and y)` follows `a or b`. */
function partOfEachArm(condition: Expression, names: readonly string[]): Expression[] {
  const arms = armsOf(condition).map((arm) =>
    conjunctsOf(arm).filter((part) => reads(part, names) && neverFails(part)),
  );
  return arms.some((arm) => arm.length === 0) ? [] : [anyOf(arms.map(allOf))];
}

/** From `a = b` and `a > 5` follows `b > 5`. Not for floats, since -0 equals 0 and is not 0. */
function throughEqualities(facts: Conditions, names: readonly string[]): Expression[] {
  const simple = facts.filter((fact) => columnsOf(fact).size === 1 && neverFails(fact));
  return equalGroups(facts).flatMap((group) => {
    const columns = group.filter((value) => value.kind === 'column');
    if (formatType(group[0]!.type).includes('float')) return [];
    const about = simple.filter((fact) => reads(fact, namesOf(columns)));
    return columns
      .filter((target) => names.includes(target.name))
      .flatMap((target) => {
        const renames = new Map(columns.map(({ name }) => [name, target]));
        return about.filter((fact) => !reads(fact, names)).map((fact) => substitute(fact, renames));
      });
  });
}
