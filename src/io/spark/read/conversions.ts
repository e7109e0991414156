// Bringing a file's values to the table's types, as `table/read/convert.ts` does locally.
import { type FieldPath, pathsBelow } from '../../../engine/json/field-path.js';
import { type DataType, formatType, isNested, sameType } from '../../../engine/plan/types.js';
import { holdsEvery } from '../../table/read/convert.js';
import type { Conversion } from '../../table/read/file-plan.js';
import { literalSql } from '../sql/literals.js';
import { cast, choose, fieldOf, isPresent, structOf } from '../sql/syntax.js';
import { badRow, unlessBad } from './bad-values.js';
import { fromJson } from './from-json.js';
import { fromText } from './from-text.js';

export function converted(value: string, conversion: Conversion, depth = 0): string {
  const { from, to, path: column, children } = conversion;
  if (sameType(from, to)) return value;
  if (from.kind === 'null') return literalSql(null, to);
  if (from.kind === 'struct' && to.kind === 'struct') {
    const fields = to.fields.map(({ name, type }, at) => {
      const child = children![at];
      const source = child && fieldOf(value, from.fields[child.index]!.name);
      return [name, source ? converted(source, child, depth) : literalSql(null, type)] as const;
    });
    return choose(isPresent(value), structOf(fields));
  }
  if (children) {
    const item = `element${depth}`;
    const change = `${item} -> ${converted(item, children[0]!, depth + 1)}`;
    if (from.kind === 'list') return `transform(${value}, ${change})`;
    return `map_from_entries(transform(map_entries(${value}), ${change}))`;
  }
  if (from.kind === 'string') {
    if (isNested(to)) return fromJson(value, to, { column });
    return fromText(value, to, { mode: 'declared', nullWords: [''] }, column);
  }
  if (from.kind === 'binary')
    return choose(
      `NOT is_valid_utf8(${cast(value, to)})`,
      badRow(column, 'it is not UTF-8'),
      cast(value, to),
    );
  if (holdsEvery(to, from)) return cast(value, to);
  const after = cast(value, to, true);
  const reason = `cannot be read as ${formatType(to)} exactly`;
  return choose(
    `${cast(after, from, true)} <=> ${value}`,
    after,
    badRow(column, reason, `string(${value})`),
  );
}

/** What a declared schema says of nulls. */
export interface Requirements {
  /** Below the value. The empty path is the value itself. */
  readonly paths: readonly FieldPath[];
  readonly requiresItems: boolean;
}

/** Conditions that raise where a value has a null that is not allowed. */
export function requirementsOf(
  value: string,
  type: DataType,
  column: string,
  { paths, requiresItems }: Requirements,
  depth = 0,
): string[] {
  const own = paths.some((path) => path.length === 0)
    ? [unlessBad(`${value} IS NULL`, badRow(column, 'it is required, but is null'))]
    : [];
  if (!isNested(type)) return own;
  const item = `required${depth}`;
  const below = { paths: paths.filter((path) => path.length > 0), requiresItems };
  let inner: string[];
  if (type.kind === 'struct') {
    inner = type.fields.flatMap(({ name, type: fieldType }) => {
      const ofField = { paths: pathsBelow(paths, name), requiresItems };
      return requirementsOf(fieldOf(value, name), fieldType, `${column}.${name}`, ofField, depth);
    });
  } else {
    const [items, itemType] =
      type.kind === 'list' ? [value, type.item] : [`map_values(${value})`, type.value];
    const reason = 'it is repeated, so none of its items may be null';
    inner = [
      ...(requiresItems && type.kind === 'list'
        ? [unlessBad(`${item} IS NULL`, badRow(column, reason))]
        : []),
      ...requirementsOf(item, itemType, column, below, depth + 1),
    ].map((condition) => `forall(${items}, ${item} -> ${condition})`);
  }
  return [...own, ...inner.map((condition) => choose(`${value} IS NULL`, 'TRUE', condition))];
}
