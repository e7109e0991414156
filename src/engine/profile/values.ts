// Values as a profile gives them.
import { flatten, gather } from '../columns/gather.js';
import type { Selection } from '../columns/masks.js';
import { readValues } from '../columns/values.js';
import type { FlatVector } from '../columns/vector.js';
import { valueText } from '../functions/casts/value-text.js';
import type { Arena } from '../memory/arena.js';
import { uint32sAt } from '../memory/views.js';
import type { Value } from '../plan/expressions.js';
import { BINARY, type DataType } from '../plan/types.js';
import { isBytes } from './columns.js';
import type { ProfileValue } from './result.js';

const MOST_CHARACTERS = 200;
/** Enough for one character more than is shown, so that a cut value always shows as cut. */
const MOST_BYTES = (MOST_CHARACTERS + 1) * 4;

/** Copies some rows out of Wasm memory. Text comes as its first bytes, which sort as it does. */
export function sampleValues(vector: FlatVector, rows: Selection, arena: Arena): Value[] {
  const picked = flatten(gather(vector, rows, arena), arena);
  if (!isBytes(vector.type)) return readValues(picked, arena);
  const slices = uint32sAt(picked.values, picked.length * 2);
  for (let at = 1; at < slices.length; at += 2) slices[at] = Math.min(slices[at]!, MOST_BYTES);
  return readValues({ ...picked, type: BINARY }, arena);
}

export function profileValue(value: Value, type: DataType): ProfileValue {
  switch (type.kind) {
    case 'string':
      return shortened(Buffer.from(value as Uint8Array).toString());
    case 'binary':
      return shortened(`0x${Buffer.from(value as Uint8Array).toString('hex')}`);
    case 'float32':
    case 'float64':
      // Adding 0 makes -0 into 0, which it counts as.
      return Number.isFinite(value) ? Number(valueText(type)(value)) + 0 : String(value);
    case 'timestamp':
      return `${valueText(type)(value).replace(' ', 'T')}Z`;
    case 'int64':
    case 'decimal':
    case 'date':
      return valueText(type)(value);
    default:
      return value as number | boolean;
  }
}

function shortened(text: string): string {
  const characters = [...text];
  if (characters.length <= MOST_CHARACTERS) return text;
  return `${characters.slice(0, MOST_CHARACTERS).join('')}…`;
}
