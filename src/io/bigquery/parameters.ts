// Values that are bound to a statement's `@names`.
import { invalid } from '../../engine/options.js';

export interface Parameter {
  readonly name: string;
  readonly parameterType: { readonly type: string; readonly arrayType?: { readonly type: string } };
  readonly parameterValue: object;
}

/** A value, or an array of them, that is already spelt as BigQuery spells the type. */
export function parameter(name: string, text: string | readonly string[], type: string): Parameter {
  if (typeof text === 'string')
    return { name, parameterType: { type }, parameterValue: { value: text } };
  return {
    name,
    parameterType: { type: 'ARRAY', arrayType: { type } },
    parameterValue: { arrayValues: text.map((value) => ({ value })) },
  };
}

/** A user's value, whose type follows from what it is in JavaScript. */
export function parameterOf(name: string, value: unknown): Parameter {
  const items = (Array.isArray(value) ? (value as unknown[]) : [value]).map(spelt);
  const types = new Set(items.map((item) => item?.type));
  if (types.has('FLOAT64')) types.delete('INT64');
  const [type] = types;
  if (type === undefined || types.size > 1) {
    throw invalid(
      `The parameter "${name}" has no BigQuery type. Give a string, number, bigint, boolean, Date ` +
        'or Uint8Array, or an array of one or more of one of those.',
    );
  }
  const texts = items.map((item) => item!.text);
  return parameter(name, Array.isArray(value) ? texts : texts[0]!, type);
}

function spelt(value: unknown): { type: string; text: string } | undefined {
  const text = String(value);
  if (typeof value === 'string') return { type: 'STRING', text };
  if (typeof value === 'boolean') return { type: 'BOOL', text };
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return { type: 'INT64', text };
  if (typeof value === 'number') return { type: 'FLOAT64', text };
  if (value instanceof Uint8Array)
    return { type: 'BYTES', text: Buffer.from(value).toString('base64') };
  if (!(value instanceof Date) || Number.isNaN(value.getTime())) return undefined;
  return { type: 'TIMESTAMP', text: value.toISOString().replace('T', ' ').replace('Z', '+00:00') };
}
