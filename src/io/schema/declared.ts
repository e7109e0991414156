import type { FieldPath } from '../../engine/json/field-path.js';
import { type DataType, MAX_DECIMAL_PRECISION, type Schema } from '../../engine/plan/types.js';

/** Columns as a user declared them. Types admit null, so what must not be null is listed apart. */
export interface DeclaredSchema {
  readonly schema: Schema;
  /** A nested field is required only where the struct that holds it is not null. */
  readonly required: readonly FieldPath[];
  /** True if no list may hold a null, as in BigQuery's repeated fields. */
  readonly requiresItems?: boolean;
}

/** A type, with the required fields inside it. Their paths start at the type. */
export interface DeclaredType {
  readonly type: DataType;
  readonly required: readonly FieldPath[];
}

export interface DeclaredField extends DeclaredType {
  readonly name: string;
  readonly isRequired: boolean;
}

export function schemaOfFields(fields: readonly DeclaredField[]): DeclaredSchema {
  return {
    schema: fields.map(({ name, type }) => ({ name, type })),
    required: fields.flatMap(({ name, isRequired, required }) => [
      ...(isRequired ? [[name]] : []),
      ...required.map((path) => [name, ...path]),
    ]),
  };
}

export function structOfFields(fields: readonly DeclaredField[]): DeclaredType {
  const { schema, required } = schemaOfFields(fields);
  return { type: { kind: 'struct', fields: schema }, required };
}

/** Why no decimal has these digits, if none does. */
export function decimalFault(precision: number, scale: number): string | undefined {
  if (precision < 1 || precision > MAX_DECIMAL_PRECISION) {
    return `a decimal has 1 to ${MAX_DECIMAL_PRECISION} digits, not ${precision}`;
  }
  return scale > precision ? `the scale ${scale} exceeds the precision ${precision}` : undefined;
}

/** A place in a schema's text, in words and as a line number. */
export function placeIn(text: string, offset: number): { line: number; words: string } {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  const character = `character ${lines.at(-1)!.length + 1}`;
  const line = lines.length;
  return { line, words: /[\r\n]/.test(text.trim()) ? `line ${line}, ${character}` : character };
}
