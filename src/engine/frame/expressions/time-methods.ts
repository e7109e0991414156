import type { TimeUnit } from '../../functions/times/units.js';
import type { Expr } from './expr.js';
import { NumberMethods } from './number-methods.js';
import type { IntegerInput, IntegerType, NumericType, TimeInput, TimeType } from './typing.js';

/** A date stays a date unless the unit is less than a day. */
type Shifted<T, Unit> = Unit extends 'year' | 'quarter' | 'month' | 'week' | 'day'
  ? T
  : 'timestamp';

/** Dates and timestamps. A timestamp is read in the engine's time zone, which is UTC by default. */
export abstract class TimeMethods extends NumberMethods {
  year(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('year');
  }

  /** From 1 to 12. */
  month(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('month');
  }

  /** From 1 to 4. */
  quarter(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('quarter');
  }

  /** The day of the month, from 1. */
  day(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('day');
  }

  /** From 1 to 366. */
  dayOfYear(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('dayOfYear');
  }

  /** From 1 for Sunday to 7 for Saturday. */
  dayOfWeek(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('dayOfWeek');
  }

  /** From 0 for Monday to 6 for Sunday. */
  weekday(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('weekday');
  }

  /** The ISO 8601 week, from 1 to 53. */
  weekOfYear(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('weekOfYear');
  }

  hour(this: Expr<'timestamp'>): Expr<'int32'> {
    return this.call('hour');
  }

  minute(this: Expr<'timestamp'>): Expr<'int32'> {
    return this.call('minute');
  }

  second(this: Expr<'timestamp'>): Expr<'int32'> {
    return this.call('second');
  }

  /** The fraction of the second, from 0 to 999,999. */
  microsecond(this: Expr<'timestamp'>): Expr<'int32'> {
    return this.call('microsecond');
  }

  /** The start of the unit that this falls in: `c.time.truncate('month')`. Weeks start on Monday. */
  truncate<T extends TimeType, Unit extends TimeUnit>(
    this: Expr<T>,
    unit: Unit,
  ): Expr<Shifted<T, Unit>> {
    return this.call('truncate', [], { unit });
  }

  /** Moves by some units: `c.due.addTime(-1, 'month')`. A day that a month lacks becomes its last. */
  addTime<T extends TimeType, Unit extends TimeUnit>(
    this: Expr<T>,
    amount: IntegerInput,
    unit: Unit,
  ): Expr<Shifted<T, Unit>> {
    return this.call('addTime', [amount], { unit });
  }

  /** The whole units from `start` to this: `c.end.timeSince(c.start, 'minute')`. */
  timeSince(this: Expr<TimeType>, start: TimeInput, unit: TimeUnit): Expr<'int64'> {
    return this.call('timeSince', [start], { unit });
  }

  /** The days from `start`'s date to this one's, whatever the times of day. */
  dateDiff(this: Expr<TimeType>, start: TimeInput): Expr<'int32'> {
    return this.call('dateDiff', [start]);
  }

  /** The months from `start` to this, with a fraction in which a month has 31 days. */
  monthsBetween(this: Expr<TimeType>, start: TimeInput): Expr<'float64'> {
    return this.call('monthsBetween', [start]);
  }

  /** The last day of the month. */
  lastDay(this: Expr<TimeType>): Expr<'date'> {
    return this.call('lastDay');
  }

  /** Text by one of Spark's patterns: `c.time.formatTime('yyyy-MM-dd HH:mm')`. */
  formatTime(this: Expr<TimeType>, pattern: string): Expr<'string'> {
    return this.call('formatTime', [pattern]);
  }

  /** Reads text by one of Spark's patterns, and fails on text that does not follow it. */
  parseTimestamp(this: Expr<'string'>, pattern: string): Expr<'timestamp'> {
    return this.call('parseTimestamp', [pattern]);
  }

  /** As `parseTimestamp`, but gives null where that would fail. */
  tryParseTimestamp(this: Expr<'string'>, pattern: string): Expr<'timestamp'> {
    return this.call('tryParseTimestamp', [pattern]);
  }

  /** Reads a date by one of Spark's patterns: `c.text.parseDate('d/M/yyyy')`. */
  parseDate(this: Expr<'string'>, pattern: string): Expr<'date'> {
    return this.call('parseDate', [pattern]);
  }

  /** As `parseDate`, but gives null where that would fail. */
  tryParseDate(this: Expr<'string'>, pattern: string): Expr<'date'> {
    return this.call('tryParseDate', [pattern]);
  }

  /** The days since 1970-01-01. */
  epochDays(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('epochDays');
  }

  /** The whole seconds since 1970 began in UTC. */
  epochSeconds(this: Expr<TimeType>): Expr<'int64'> {
    return this.call('epochSeconds');
  }

  /** The whole milliseconds since 1970 began in UTC. */
  epochMillis(this: Expr<TimeType>): Expr<'int64'> {
    return this.call('epochMillis');
  }

  /** The whole microseconds since 1970 began in UTC. */
  epochMicros(this: Expr<TimeType>): Expr<'int64'> {
    return this.call('epochMicros');
  }

  /** The date this many days after 1970-01-01. */
  fromEpochDays(this: Expr<IntegerType>): Expr<'date'> {
    return this.call('fromEpochDays');
  }

  /** The timestamp this many seconds after 1970 began in UTC. */
  fromEpochSeconds(this: Expr<NumericType>): Expr<'timestamp'> {
    return this.call('fromEpochSeconds');
  }

  /** The timestamp this many milliseconds after 1970 began in UTC. */
  fromEpochMillis(this: Expr<IntegerType>): Expr<'timestamp'> {
    return this.call('fromEpochMillis');
  }

  /** The timestamp this many microseconds after 1970 began in UTC. */
  fromEpochMicros(this: Expr<IntegerType>): Expr<'timestamp'> {
    return this.call('fromEpochMicros');
  }

  /** The timestamp that reads in UTC as this one does in a zone: `c.time.fromUtc('Asia/Seoul')`. */
  fromUtc(this: Expr<'timestamp'>, timeZone: string): Expr<'timestamp'> {
    return this.call('fromUtc', [timeZone]);
  }

  /** The reverse of `fromUtc`. */
  toUtc(this: Expr<'timestamp'>, timeZone: string): Expr<'timestamp'> {
    return this.call('toUtc', [timeZone]);
  }
}
