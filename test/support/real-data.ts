import { join } from 'node:path';
import { test } from 'vitest';

const folder = process.env.HEDDLE_TEST_DATA;

/** A test on files that others wrote. It shows as skipped unless HEDDLE_TEST_DATA names their folder. */
export const realDataTest = test.skipIf(!folder);

export function realData(...parts) {
  return join(folder ?? 'HEDDLE_TEST_DATA-is-not-set', ...parts);
}
