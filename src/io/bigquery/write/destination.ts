import { QueryError } from '../../../engine/errors.js';

export function begin(..._: unknown[]): never {
  throw new QueryError('UNSUPPORTED', 'Writing to BigQuery is not built yet.');
}
