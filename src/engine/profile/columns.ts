import { type DataType, type Schema, isNumeric } from '../plan/types.js';

/** A column, or something inside one, that gets figures of its own. */
export interface ProfiledColumn {
  readonly name: string;
  readonly path: readonly string[];
  readonly type: DataType;
  /** Whether it has one value for each row, which what is inside a list or map has not. */
  readonly isAligned: boolean;
}

/** Every column, each followed by those inside it. `visitKeys` numbers them in the same way. */
export function profiledColumns(schema: Schema): ProfiledColumn[] {
  return schema.flatMap(({ name, type }) =>
    withInner({ name: quoted(name), path: [name], type, isAligned: true }),
  );
}

function withInner(column: ProfiledColumn): ProfiledColumn[] {
  const { name, path, type, isAligned } = column;
  const items = (step: string, itemType: DataType): ProfiledColumn[] =>
    withInner({ name: name + step, path: [...path, step], type: itemType, isAligned: false });
  switch (type.kind) {
    case 'list':
      return [column, ...items('[]', type.item)];
    case 'map':
      return [column, ...items('{key}', type.key), ...items('{value}', type.value)];
    case 'struct': {
      const fields = type.fields.flatMap((field) =>
        withInner({
          name: `${name}.${quoted(field.name)}`,
          path: [...path, field.name],
          type: field.type,
          isAligned,
        }),
      );
      return [column, ...fields];
    }
    default:
      return [column];
  }
}

/** Keeps a column called `a.b` apart from the field `b` of `a`. */
function quoted(name: string): string {
  return /^$|[.[{`]/.test(name) ? `\`${name.replaceAll('`', '``')}\`` : name;
}

export function isBytes({ kind }: DataType): boolean {
  return kind === 'string' || kind === 'binary';
}

/** What of a type's values has a distribution, if anything does. */
export function measureOf(type: DataType): 'value' | 'length' | undefined {
  if (isNumeric(type) || type.kind === 'date' || type.kind === 'timestamp') return 'value';
  return isBytes(type) || type.kind === 'list' || type.kind === 'map' ? 'length' : undefined;
}
