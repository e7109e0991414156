import { QueryError } from '../../../engine/errors.js';

export function merge(..._: unknown[]): never {
  throw new QueryError('UNSUPPORTED', 'Writing to BigQuery is not built yet.');
}
