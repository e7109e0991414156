import { type Expression, isPath } from '../plan/expressions.js';
import type { Schema } from '../plan/types.js';

/** The columns or fields that are read, each either whole or, for a struct, in part. */
export type Needs = ReadonlyMap<string, Needs | 'whole'>;

export function wholeColumns(schema: Schema): Needs {
  return new Map(schema.map((field) => [field.name, 'whole']));
}

export function mergeNeeds(...all: readonly Needs[]): Needs {
  const merged = new Map<string, Needs | 'whole'>();
  for (const [name, part] of all.flatMap((needs) => [...needs])) {
    const known = merged.get(name) ?? part;
    if (known === 'whole' || part === 'whole') merged.set(name, 'whole');
    else merged.set(name, known === part ? part : mergeNeeds(known, part));
  }
  return merged;
}

/** What an expression reads, given that `part` of its result is needed. */
export function needsOf(expression: Expression, part: Needs | 'whole' = 'whole'): Needs {
  if (expression.kind === 'literal') return new Map();
  if (expression.kind === 'column') return new Map([[expression.name, part]]);
  if (!isPath(expression)) return mergeNeeds(...expression.args.map((arg) => needsOf(arg)));
  return needsOf(expression.args[0]!, new Map([[expression.options!.name as string, part]]));
}

/** The needed columns of a schema, with their structs cut down to the needed fields. */
export function narrow(schema: Schema, needs: Needs): Schema {
  return schema.flatMap(({ name, type }) => {
    const part = needs.get(name);
    if (part === undefined) return [];
    if (part === 'whole' || type.kind !== 'struct') return [{ name, type }];
    return [{ name, type: { kind: 'struct', fields: narrow(type.fields, part) } }];
  });
}
