import { storedAs } from '../../functions/numbers/exact.js';
import { invalid } from '../../options.js';
import { type Expression, columnsOf, fingerprint, literal } from '../../plan/expressions.js';
import type { FunctionColumn, NamedExpression } from '../../plan/nodes.js';
import { INT32 } from '../../plan/types.js';
import type { Binder } from '../bind/binder.js';
import type { Step } from '../bind/deferred.js';
import type { Attribute } from '../bind/scope.js';
import { type Expr, type GroupingModifier, type Select, match, variant } from '../parse/syntax.js';
import { unsupported } from '../refusals.js';
import type { Block } from './block.js';
import { columnFor, columnsIn, passed } from './nodes.js';
import { itemAt } from './select-list.js';

type Keys = readonly Expression[];

const MOST_GROUPING_SETS = 4096;

/** The grouping sets of a GROUP BY, of which a plain one has one. Undefined if there is no clause. */
export function bindGroupingSets(
  clause: Select['group_by'],
  items: readonly Attribute[],
  outer: Binder,
): Keys[] | undefined {
  const binder = outer.in(outer.scope.withAliases([], items));
  const key = (node: Expr): Expression => itemAt(node, items, 'GROUP BY') ?? binder.bind(node);
  const setsOf = (node: Expr): Keys[] => {
    const groups = (tag: 'Rollup' | 'Cube' | 'GroupingSets'): Keys[] | undefined =>
      variant(node, tag)?.map((group) => group.map(key));
    const [rolled, cubed] = [groups('Rollup'), groups('Cube')];
    if (rolled) return rollup(rolled);
    if (cubed) return cube(cubed);
    return groups('GroupingSets') ?? [variant(node, 'Tuple')?.length === 0 ? [] : [key(node)]];
  };
  const modified = (keys: Keys, modifier: GroupingModifier): Keys[] =>
    match(modifier, 'modifier of GROUP BY', {
      Rollup: () => rollup(keys.map((each) => [each])),
      Cube: () => cube(keys.map((each) => [each])),
      GroupingSets(node) {
        const sets = setsOf(node);
        const used = new Set(sets.flat().map(fingerprint));
        if (keys.every((each) => used.has(fingerprint(each)))) return sets;
        throw unsupported('A key of GROUP BY that is in none of its GROUPING SETS');
      },
    });

  return match(clause, 'GROUP BY', {
    All(modifiers): Keys[] | undefined {
      if (modifiers.length > 0) throw unsupported('A modifier of GROUP BY ALL');
      const values = items.map((item) => item.expression);
      const keys = values.filter((value) => groupSteps([value], binder).length === 0);
      const varying = keys.filter((each) => columnsOf(each).size > 0);
      return [keys.length < values.length ? varying : keys];
    },
    Expressions([nodes, [modifier, ...more]]) {
      if (more.length > 0) throw unsupported('More than one modifier of GROUP BY');
      if (modifier) return modified(nodes.map(key), modifier);
      return nodes.length > 0 ? product(nodes.map(setsOf)) : undefined;
    },
  });
}

function rollup(groups: readonly Keys[]): Keys[] {
  return [...groups.map((_, dropped) => groups.slice(0, groups.length - dropped).flat()), []];
}

function cube(groups: readonly Keys[]): Keys[] {
  return product(groups.map((group) => [group, []]));
}

function product(choices: readonly (readonly Keys[])[]): Keys[] {
  if (choices.reduce((count, sets) => count * sets.length, 1) > MOST_GROUPING_SETS) {
    throw invalid(`A GROUP BY can have at most ${MOST_GROUPING_SETS} grouping sets.`);
  }
  return choices.reduce<Keys[]>(
    (sets, next) => sets.flatMap((set) => next.map((more) => [...set, ...more])),
    [[]],
  );
}

/** The aggregates and GROUPING calls that expressions use, by their columns' names. */
export function groupSteps(expressions: Keys, { deferred }: Binder): [string, Step][] {
  return [...deferred.reach(...expressions)].flatMap((name) => {
    const step = deferred.get(name);
    return step?.kind === 'aggregate' || step?.kind === 'grouping'
      ? [[name, step] as [string, Step]]
      : [];
  });
}

/** Groups a block's rows, with the aggregates that the expressions `later` use. */
export function applyGrouping(
  block: Block,
  sets: readonly Keys[],
  later: Keys,
  binder: Binder,
): void {
  const { newName } = binder.context;
  const written = [...new Map(sets.flat().map((key) => [fingerprint(key), key])).values()];
  const steps = groupSteps(later, binder);
  const aggregates = steps.flatMap(([, step]): FunctionColumn[] => {
    if (step.kind !== 'aggregate') return [];
    const provide = (value: Expression): Expression => block.provide(value, 'another aggregate');
    const { args, filter } = step.call;
    return [{ ...step.call, args: args.map(provide), filter: filter && provide(filter) }];
  });
  const own = new Set(columnsIn(block.plan).map(({ name }) => name));
  const isPlain = sets.length === 1 && aggregates.length === steps.length;
  let keys = written.map((key): NamedExpression => {
    const expression = block.provide(key, 'GROUP BY');
    const stem = key.kind === 'column' ? key.name : 'key';
    return {
      name: isPlain && key.kind === 'column' && own.has(stem) ? stem : newName(stem),
      expression,
    };
  });

  if (!isPlain) {
    const setName = newName('set');
    const projections = sets.map((set, index) => {
      const has = (key: Expression): boolean =>
        set.some((each) => fingerprint(each) === fingerprint(key));
      return [
        ...keys.map(({ name, expression }, at) => ({
          name,
          expression: has(written[at]!) ? expression : literal(null, expression.type),
        })),
        { name: setName, expression: literal(index, INT32) },
        ...steps.flatMap(([name, step]) =>
          step.kind === 'grouping' ? [{ name, expression: groupingBits(step, written, has) }] : [],
        ),
      ];
    });
    const input = passed(columnsIn(block.plan));
    keys = passed(projections[0]!.map(columnFor));
    block.plan = {
      kind: 'expand',
      input: block.plan,
      projections: projections.map((each) => [...input, ...each]),
    };
  }
  block.group(
    keys,
    aggregates,
    written,
    (name) =>
      `The column "${name}" has many values in a group. Add it to GROUP BY, or put it in an aggregate such as any_value.`,
  );
}

function groupingBits(
  { keys, type }: Step & { kind: 'grouping' },
  all: Keys,
  has: (key: Expression) => boolean,
): Expression {
  const known = all.map(fingerprint);
  if (!keys.every((key) => known.includes(fingerprint(key)))) {
    throw invalid('GROUPING takes only the keys of GROUP BY.');
  }
  const bits = (keys.length > 0 ? keys : all).reduce(
    (sum, key) => sum * 2n + (has(key) ? 0n : 1n),
    0n,
  );
  return literal(storedAs(BigInt.asIntN(64, bits), type), type);
}
