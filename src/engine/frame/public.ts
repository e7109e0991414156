// What the package exports of frames.
export type { ByteSize } from '../options.js';
export type { JoinKind, StorageLevel } from '../plan/nodes.js';
export type {
  ColumnProfile,
  Profile,
  ProfileBin,
  ProfileCorrelations,
  ProfileDistribution,
  ProfileFigure,
  ProfileTopValues,
  ProfileValue,
} from '../profile/result.js';
export type {
  ActionOptions,
  Counters,
  EngineEvents,
  Metrics,
  Progress,
  StageMetrics,
} from '../scheduler/events.js';
export type { CacheStatistics } from '../scheduler/frame-cache.js';
export type { ExplainOptions } from './actions.js';
export {
  type Aggregate,
  approxCountDistinct,
  avg,
  collectList,
  collectSet,
  corr,
  count,
  countDistinct,
  countIf,
  covariance,
  covariancePop,
  max,
  maxBy,
  median,
  min,
  minBy,
  quantile,
  stddev,
  stddevPop,
  sum,
  variance,
  variancePop,
} from './aggregates.js';
export type {
  BigQueryMergeOptions,
  BigQuerySummary,
  BigQueryTableOptions,
  BigQueryWriteOptions,
} from './bigquery-outputs.js';
export type { FrameWrite } from './core-engine.js';
export type { DataFrame, JoinOptions } from './data-frame.js';
export * from './expressions/public.js';
export type { GroupedFrame } from './grouped-frame.js';
export type {
  CsvWriteOptions,
  Increment,
  JsonWriteOptions,
  MergeOptions,
  MergeSummary,
  ParquetCompression,
  ParquetWriteOptions,
  WriteMode,
  WriteOptions,
  WriteSummary,
} from './outputs.js';
export type { AnyFrame, SqlOptions } from './sql.js';
export {
  type ExpressionFunction,
  type FunctionSignature,
  defineBatchFunction,
  defineFunction,
} from './user-functions.js';
export {
  type WindowBounds,
  type WindowSpec,
  type WindowFunction,
  cumeDist,
  denseRank,
  first,
  lag,
  last,
  lead,
  ntile,
  percentRank,
  rank,
  rowNumber,
} from './windows.js';
