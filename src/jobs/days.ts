import type { Expr } from '../api.js';

/** The column of a table's day partitions, as in the folder `dt=2019-11-30`. */
export const DAY = 'dt';

const SECONDS_A_DAY = 86_400;

/** The date in UTC. A cast would give the date in the engine's time zone. */
export function utcDay(time: Expr<'timestamp'>): Expr<'date'> {
  return time.epochSeconds().divide(SECONDS_A_DAY).floor().cast('int32').fromEpochDays();
}
