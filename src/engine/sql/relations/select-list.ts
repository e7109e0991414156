import { invalid } from '../../options.js';
import type { Expression } from '../../plan/expressions.js';
import { suggestName } from '../../plan/names.js';
import type { Binder } from '../bind/binder.js';
import { argumentsOf, isDistinct, nameOf } from '../bind/calls.js';
import { defaultName } from '../bind/default-names.js';
import { digitsOf } from '../bind/expressions.js';
import { bindGenerator, isGenerator, renamed } from '../bind/generators.js';
import { type Attribute, Scope, named } from '../bind/scope.js';
import {
  type Expr,
  type SelectItem,
  type WildcardOptions,
  match,
  partsOf,
  variant,
} from '../parse/syntax.js';

/** Each item can use the aliases of those before it, where no column has the name. */
export function bindSelectList(nodes: readonly SelectItem[], outer: Binder): Attribute[] {
  if (nodes.length === 0) throw invalid('SELECT needs at least one column.');
  const items: Attribute[] = [];
  for (const node of nodes) {
    const binder = outer.in(outer.scope.withAliases([], [...items]));
    const bound = match(node, 'select item', {
      UnnamedExpr: (expr) => bindItem(expr, [], binder),
      ExprWithAlias: ({ expr, alias }) => bindItem(expr, [alias.value], binder),
      ExprWithAliases: ({ expr, aliases }) =>
        bindItem(
          expr,
          aliases.map(({ value }) => value),
          binder,
        ),
      Wildcard: (options) => except(binder.scope.visible, options),
      QualifiedWildcard: ([prefix, options]) =>
        except(starOf(match(prefix, 'star', { ObjectName: partsOf }), binder), options),
    });
    items.push(...bound.map(({ name, expression }) => ({ name, expression })));
  }
  if (items.length === 0) throw invalid('The select list gives no column.');
  return items;
}

function bindItem(node: Expr, aliases: readonly string[], binder: Binder): readonly Attribute[] {
  const call = variant(node, 'Function');
  if (call && isGenerator(nameOf(call)) && !isDistinct(call)) {
    return renamed(bindGenerator(nameOf(call), argumentsOf(call), binder), aliases);
  }
  const expression = binder.bind(node);
  return renamed([{ expression, name: aliases[0] ?? defaultName(node) }], aliases);
}

/** The columns of a table, or the fields of a struct. */
function starOf(parts: readonly string[], binder: Binder): Attribute[] {
  const { scope } = binder;
  const columns = parts.length === 1 ? scope.columnsOf(parts[0]!) : [];
  if (columns.length > 0) return columns;
  if (parts.length > 1 || scope.find(parts)) return binder.fieldsOf(binder.name(parts));
  const tables = new Set(scope.columns.flatMap(({ table }) => table ?? []));
  throw invalid(
    `There is no table or struct "${parts[0]}". ${suggestName(parts[0]!, [...tables])}`,
  );
}

function except(
  columns: readonly Attribute[],
  { opt_except: list }: WildcardOptions,
): readonly Attribute[] {
  const scope = new Scope(columns.map((column) => ({ ...column, isHidden: false })));
  const dropped = (list ? [list.first_element, ...list.additional_elements] : []).flatMap(
    ({ value }) => {
      if (!scope.find([value])) throw scope.unknown([value]);
      return named(columns, value);
    },
  );
  return columns.filter((column) => !dropped.includes(column));
}

/** The item that a key such as `2` stands for. Undefined if the key is not a position. */
export function itemAt(
  node: Expr,
  items: readonly Attribute[],
  clause: string,
): Expression | undefined {
  const digits = digitsOf(node);
  if (digits === undefined || !/^\d+$/.test(digits)) return undefined;
  const item = items[Number(digits) - 1];
  if (item) return item.expression;
  throw invalid(
    `${clause} ${digits} is not in the select list, which has ${items.length} column(s).`,
  );
}
