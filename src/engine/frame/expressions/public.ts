// What the package exports of expressions and types.
export type { TimeUnit } from '../../functions/times/units.js';
export type {
  DecimalSpec,
  JsValue,
  Row,
  SchemaSpec,
  TypeSpec,
  UnknownSchema,
  UnknownType,
} from '../type-spec.js';
export type { Columns } from './columns.js';
export {
  type When,
  coalesce,
  col,
  concat,
  concatWs,
  greatest,
  least,
  list,
  lit,
  makeDate,
  makeTimestamp,
  mapFromLists,
  sequence,
  struct,
  when,
} from './constructors.js';
export type { Expr } from './expr.js';
export type { SortKey, SortOptions } from './sort-key.js';
export type { LikeOptions } from './string-methods.js';
export type { FloatType, IntegerType, NumericType, TimeType } from './typing.js';
