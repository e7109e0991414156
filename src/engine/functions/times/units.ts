import type { Expression } from '../../plan/expressions.js';
import { TIMESTAMP } from '../../plan/types.js';
import type { CallSite } from '../definition.js';
import { MICROS_A_DAY, MICROS_A_SECOND } from './calendar.js';

/** Months and days follow the calendar and the zone's clocks. Microseconds are time that passes. */
export interface UnitSize {
  readonly of: 'months' | 'days' | 'micros';
  readonly count: bigint;
}

/** A unit of time, for adding, measuring and truncating. */
export type TimeUnit =
  | 'year'
  | 'quarter'
  | 'month'
  | 'week'
  | 'day'
  | 'hour'
  | 'minute'
  | 'second'
  | 'millisecond'
  | 'microsecond';

export const TIME_UNITS = {
  year: { of: 'months', count: 12n },
  quarter: { of: 'months', count: 3n },
  month: { of: 'months', count: 1n },
  week: { of: 'days', count: 7n },
  day: { of: 'days', count: 1n },
  hour: { of: 'micros', count: 3600n * MICROS_A_SECOND },
  minute: { of: 'micros', count: 60n * MICROS_A_SECOND },
  second: { of: 'micros', count: MICROS_A_SECOND },
  millisecond: { of: 'micros', count: 1000n },
  microsecond: { of: 'micros', count: 1n },
} as const satisfies Record<TimeUnit, UnitSize>;

/** The checked option `unit`. */
export function unitOf(site: CallSite): TimeUnit {
  return site.choice('unit', Object.keys(TIME_UNITS) as TimeUnit[]);
}

/** The microseconds in a unit that is not made of months. */
export function microsIn({ of, count }: UnitSize): bigint {
  return of === 'days' ? count * MICROS_A_DAY : count;
}

/** An argument as a timestamp, unless it is a date and the unit leaves it one. */
export function timeFor(site: CallSite, arg: Expression, unit: TimeUnit): Expression {
  return arg.type.kind === 'date' && TIME_UNITS[unit].of !== 'micros'
    ? arg
    : site.convert(arg, TIMESTAMP);
}
