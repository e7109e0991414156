// The functions that turn a list or a map into rows.
import { QueryError } from '../../errors.js';
import { invalid } from '../../options.js';
import { type ExplodeNode } from '../../plan/nodes.js';
import { formatType } from '../../plan/types.js';
import type { Expr } from '../parse/syntax.js';
import type { Binder } from './binder.js';
import { siteOf } from './calls.js';
import type { Attribute } from './scope.js';

export function isGenerator(name: string): boolean {
  return /^(explode|posexplode|inline)(_outer)?$/.test(name);
}

/** The columns that a generator gives, under Spark's names. */
export function bindGenerator(
  name: string,
  args: readonly Expr[],
  binder: Binder,
  isOuter: boolean = false,
): Attribute[] {
  const { context, deferred } = binder;
  const [list] = siteOf(name, args.map(binder.bind), binder).expect(1);
  const { type } = list;
  const inlines = name.startsWith('inline');
  const fits =
    type.kind === 'list'
      ? !inlines || type.item.kind === 'struct'
      : type.kind === 'map' && !inlines;
  if (!fits) {
    const needed = inlines ? 'a list of structs' : 'a list or a map';
    throw new QueryError('TYPE_MISMATCH', `${name}() needs ${needed}, not ${formatType(type)}.`);
  }
  const node: ExplodeNode = {
    kind: 'explode',
    input: context.oneRow,
    list,
    itemName: context.newName('item'),
    positionName: name.startsWith('pos') ? context.newName('pos') : undefined,
    keepEmpty: isOuter || name.endsWith('_outer'),
  };
  const [item, position] = deferred.addPlan({ kind: 'node', node });
  const values =
    inlines || type.kind === 'map' ? binder.fieldsOf(item!) : [{ name: 'col', expression: item! }];
  return position ? [{ name: 'pos', expression: position }, ...values] : values;
}

/** The columns under other names, if any are given. */
export function renamed<Column extends { readonly name: string }>(
  columns: readonly Column[],
  names: readonly string[],
): readonly Column[] {
  if (names.length === 0) return columns;
  if (names.length !== columns.length) {
    throw invalid(
      `The ${names.length} name(s) ${names.join(', ')} are given for ${columns.length} column(s).`,
    );
  }
  return columns.map((column, index) => ({ ...column, name: names[index]! }));
}
