// Picking values out of JSON texts by a path such as `$.scorers[0]['first name']`.
import { vectorOf } from '../columns/values.js';
import { type FlatVector, flatVector } from '../columns/vector.js';
import { QueryError } from '../errors.js';
import { EVERY_INDEX, MAX_JSON_DEPTH } from '../kernels/json-layout.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import { int32sAt } from '../memory/views.js';
import { STRING } from '../plan/types.js';

/** A key, an index from 0, or `EVERY_INDEX`. */
export type PathStep = string | number;

const STEP = /\.([^.[*][^.[]*)|\['([^']*)'\]|\["([^"]*)"\]|\[(\d{1,9}|\*)\]/y;

export function parseJsonPath(path: string): PathStep[] {
  const steps: PathStep[] = [];
  let offset = path.startsWith('$') ? 1 : 0;
  while (offset < Math.max(path.length, 1)) {
    STEP.lastIndex = offset;
    const match = offset > 0 && steps.length < MAX_JSON_DEPTH ? STEP.exec(path) : null;
    if (!match) {
      throw new QueryError(
        'INVALID_ARGUMENT',
        `The JSON path ${JSON.stringify(path)} is wrong at character ${offset + 1}. ` +
          "Write $ and then steps such as .name, ['a name'], [0] and [*].",
      );
    }
    const [step, plain, singleQuoted, doubleQuoted, index] = match;
    steps.push(plain ?? singleQuoted ?? doubleQuoted ?? (index === '*' ? EVERY_INDEX : +index!));
    offset += step.length;
  }
  return steps;
}

/** See the kernel `extractJsonPath` for the results. */
export function extractPath(
  { values, validity, length }: FlatVector,
  steps: readonly PathStep[],
  arena: Arena,
): FlatVector {
  const keys = steps.map((step) => (typeof step === 'string' ? step : null));
  const path = vectorOf(STRING, keys, arena).values;
  const words = int32sAt(path, steps.length * 2);
  steps.forEach((step, index) => {
    if (typeof step === 'number') words[index * 2 + 1] = step;
  });
  const bytes = kernels.totalLength(values, length);
  const arrays = steps.includes(EVERY_INDEX) ? arena.allocate(bytes + length * 2) : 0;
  const result = flatVector(STRING, length, arena.allocate(length * 8), arena.allocate(length));
  kernels.extractJsonPath(
    path,
    steps.length,
    values,
    validity,
    length,
    arena.allocate(bytes),
    arrays,
    result.values,
    result.validity,
  );
  return result;
}
