// `readValues` and `vectorOf`, made quicker for functions that are computed in JavaScript. Crossing
// between bytes and strings costs far more a call than a byte, so ASCII text crosses all at once.
import { isAscii } from 'node:buffer';
import { flatten } from '../columns/gather.js';
import { readValues, vectorOf } from '../columns/values.js';
import { type FlatVector, type Vector, flatVector } from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import { bytesAt, uint32sAt } from '../memory/views.js';
import type { Value } from '../plan/expressions.js';
import { type DataType, STRING } from '../plan/types.js';
import { isConstant } from './constants.js';

/** Well below the longest string that JavaScript allows. */
const MOST_BYTES_AT_ONCE = 64 << 20;

/** A vector's values. Its strings may keep the whole batch's text alive, so they are not for keeping. */
export function readRows(vector: Vector, arena: Arena): Value[] {
  if (isConstant(vector)) {
    return new Array<Value>(vector.length).fill(readValues(vector.entries, arena)[0]!);
  }
  const flat = flatten(vector, arena);
  return (flat.type.kind === 'string' && readAscii(flat, arena)) || readValues(flat, arena);
}

function readAscii({ values, validity, length }: FlatVector, arena: Arena): Value[] | undefined {
  const size = kernels.totalLength(values, length);
  if (size > MOST_BYTES_AT_ONCE) return undefined;
  const [start, copies] = [arena.allocate(size), arena.allocate(length * 8)];
  kernels.copySlices(values, length, start, copies);
  const bytes = bytesAt(start, size);
  if (!isAscii(bytes)) return undefined;
  const text = bytes.toString('latin1');
  const slices = uint32sAt(copies, length * 2);
  const present = validity ? bytesAt(validity, length) : undefined;
  const strings = new Array<Value>(length);
  for (let row = 0, end = 0; row < length; row++) {
    const string = text.slice(end, (end += slices[row * 2 + 1]!));
    strings[row] = present?.[row] === 0 ? null : string;
  }
  return strings;
}

export function writeRows(type: DataType, values: readonly Value[], arena: Arena): FlatVector {
  const ascii = type.kind === 'string' && writeAscii(values as (string | null)[], arena);
  return ascii || vectorOf(type, values, arena);
}

function writeAscii(strings: readonly (string | null)[], arena: Arena): FlatVector | undefined {
  const { length } = strings;
  const size = strings.reduce((sum, string) => sum + (string?.length ?? 0), 0);
  if (size > MOST_BYTES_AT_ONCE) return undefined;
  const text = strings.join('');
  if (Buffer.byteLength(text) !== size) return undefined;
  let start = arena.allocate(size);
  bytesAt(start, size).write(text, 'latin1');
  const [values, validity] = [arena.allocate(length * 8), arena.allocate(length)];
  const [slices, present] = [uint32sAt(values, length * 2), bytesAt(validity, length)];
  strings.forEach((string, row) => {
    present[row] = string === null ? 0 : 1;
    slices[row * 2] = start;
    start += slices[row * 2 + 1] = string?.length ?? 0;
  });
  return flatVector(STRING, length, values, strings.includes(null) ? validity : 0);
}
