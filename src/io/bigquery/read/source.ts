import type { Source } from '../../../engine/connectors.js';
import { QueryError } from '../../../engine/errors.js';

export function openBigQuery(..._: unknown[]): Source {
  throw new QueryError('UNSUPPORTED', 'Reading BigQuery is not built yet.');
}
