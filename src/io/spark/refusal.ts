import { QueryError } from '../../engine/errors.js';

/** For something that works locally. It is raised before the cluster does any work. */
export function notOnSpark(what: string, advice = 'Run this without remote.'): QueryError {
  return new QueryError('UNSUPPORTED', `${what} cannot run on Spark. ${advice}`);
}
