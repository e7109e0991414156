import { nullUnless } from '../columns/gather.js';
import type { ParsedText } from '../columns/parse-text.js';
import { type FlatVector, flatVector } from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import { BINARY, STRING } from '../plan/types.js';

export function toBase64({ values, validity, length }: FlatVector, arena: Arena): FlatVector {
  const bytes = arena.allocate(Math.ceil(kernels.totalLength(values, length) / 3 + length) * 4);
  const slices = arena.allocate(length * 8);
  kernels.encodeBase64(values, length, bytes, slices);
  return flatVector(STRING, length, slices, validity);
}

export function fromBase64({ values, validity, length }: FlatVector, arena: Arena): ParsedText {
  const bytes = arena.allocate(kernels.totalLength(values, length));
  const slices = arena.allocate(length * 8);
  const rows = arena.allocate(length * 4);
  const count = kernels.decodeBase64(values, validity, length, bytes, slices, rows);
  const vector = flatVector(BINARY, length, slices, validity);
  if (count === 0) return { vector, failed: { rows, count } };
  const decoded = arena.filled(length, 1);
  kernels.scatter(1, arena.filled(count, 0), rows, count, decoded);
  return { vector: nullUnless(vector, decoded, arena), failed: { rows, count } };
}
