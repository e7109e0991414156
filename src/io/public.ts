export type {
  BigQueryOptions,
  BigQueryQuery,
  BigQueryReadOptions,
  BigQueryRequest,
} from './bigquery/options.js';
export type { CsvOptions } from './csv/options.js';
export { type Engine, type EngineOptions, createEngine } from './engine.js';
export type { JsonOptions } from './json/options.js';
export type { GcsOptions, S3Options, StoreOptions } from './storage/options.js';
export type { FindNewFilesOptions } from './table/commit/increment.js';
export type { RowCheck } from './table/read/checks.js';
export type {
  CsvReadOptions,
  JsonReadOptions,
  Paths,
  ReadOptions,
  TableOptions,
} from './table/read/options.js';
