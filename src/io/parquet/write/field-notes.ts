import * as arrow from 'apache-arrow';
import type { FieldPath } from '../../../engine/json/field-path.js';

/** What a file says of one field beyond its type, for a reader that is particular. */
export interface FieldNote {
  /** Lists add nothing to it. */
  readonly path: FieldPath;
  /** The caller has made sure that it has no nulls. */
  readonly isRequired: boolean;
  /** An int64 of microseconds since midnight, or a timestamp that is in no time zone. */
  readonly meaning: 'time' | 'localTimestamp' | undefined;
}

export function withNotes(field: arrow.Field, notes: readonly FieldNote[]): arrow.Field {
  const below = notes.flatMap((note) =>
    note.path[0] === field.name ? [{ ...note, path: note.path.slice(1) }] : [],
  );
  const own = below.find(({ path }) => path.length === 0);
  const noted = (type: arrow.DataType): arrow.DataType => {
    if (arrow.DataType.isList(type))
      return new arrow.List(
        type.valueField.clone({ type: noted(type.valueType as arrow.DataType) }),
      );
    if (arrow.DataType.isStruct(type))
      return new arrow.Struct(type.children.map((child) => withNotes(child, below)));
    if (own?.meaning === 'time') return new arrow.TimeMicrosecond();
    return own?.meaning === 'localTimestamp' ? new arrow.TimestampMicrosecond() : type;
  };
  return new arrow.Field(field.name, noted(field.type as arrow.DataType), !own?.isRequired);
}
