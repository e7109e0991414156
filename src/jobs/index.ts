// The jobs, as the package exports them.
export { backfill, type BackfillOptions } from './backfill.js';
export { csvLoad, type CsvLoadOptions } from './csv-load.js';
export type { LoadOptions } from './declared-columns.js';
export type { DimensionColumn, DimensionTable, DimensionTables } from './dimension-tables.js';
export { dimensions, type DimensionsOptions } from './dimensions.js';
export type { Job, JobOptions, JobSummary } from './job.js';
export { productRanks, type ProductRanksOptions } from './product-ranks.js';
export { teamStats, type TeamStatsOptions } from './team-stats.js';
export {
  createGcsHandler,
  createGcsListener,
  createS3Handler,
  type StorageEventHandler,
} from './triggers.js';
export type { Script, ScriptOptions } from './script.js';
