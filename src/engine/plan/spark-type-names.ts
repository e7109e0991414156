import type { SimpleKind } from './types.js';

/** Spark's names for the simple types, where they are not ours. */
export const SPARK_TYPE_NAMES: ReadonlyMap<string, SimpleKind> = new Map([
  ['tinyint', 'int8'],
  ['byte', 'int8'],
  ['smallint', 'int16'],
  ['short', 'int16'],
  ['int', 'int32'],
  ['integer', 'int32'],
  ['bigint', 'int64'],
  ['long', 'int64'],
  ['float', 'float32'],
  ['real', 'float32'],
  ['double', 'float64'],
  ['timestamp_ltz', 'timestamp'],
  ['timestamp_ntz', 'timestamp'],
  ['void', 'null'],
]);
