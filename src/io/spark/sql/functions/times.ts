// Dates and timestamps. The session's zone is the engine's, so no call names it.
import { constantOf } from '../../../../engine/functions/definition.js';
import { SECONDS_A_DAY } from '../../../../engine/functions/times/calendar.js';
import { TIME_UNITS, type TimeUnit } from '../../../../engine/functions/times/units.js';
import type { Call } from '../../../../engine/plan/expressions.js';
import { INT32, TIMESTAMP } from '../../../../engine/plan/types.js';
import { javaZone } from '../settings.js';
import { quoteText } from '../spelling.js';
import { bare, cast, choose, infix, invoke } from '../syntax.js';
import { type Translation, type Translations, alike, named } from './translation.js';

function unitIn({ options }: Call): TimeUnit {
  return options!.unit as TimeUnit;
}

const addTime: Translation = ([time, amount], call) => {
  const { of, count } = TIME_UNITS[unitIn(call)];
  const shift = count === 1n ? amount! : infix('*', amount!, `${count}L`);
  // Spark's timestampadd would count 24 hours as a day on the zone's clocks.
  if (of === 'micros')
    return invoke('timestamp_micros', infix('+', invoke('unix_micros', time!), shift));
  if (call.type.kind === 'date') {
    if (of === 'months') return invoke('add_months', time!, cast(shift, INT32));
    // Spark's date_add does not notice an overflow.
    return invoke(
      'date_from_unix_date',
      cast(infix('+', invoke('unix_date', time!), shift), INT32),
    );
  }
  const add = (start: string): string =>
    invoke('timestampadd', of === 'days' ? 'DAY' : 'MONTH', shift, start);
  if (!call.options!.timeZone) return add(time!);
  // A reading that the clocks show twice is the earlier one, whatever offset the start had.
  return cast(add(`CAST(${bare(time!)} AS TIMESTAMP_NTZ)`), TIMESTAMP);
};

const truncate: Translation = ([time], call) => {
  const unit = quoteText(unitIn(call));
  if (call.type.kind === 'timestamp') return invoke('date_trunc', unit, time!);
  return unitIn(call) === 'day' ? time! : invoke('trunc', time!, unit);
};

const SECONDS_IN_31_DAYS = 31 * SECONDS_A_DAY;

/** On a day when the clocks change, Spark counts the time since midnight, and not their reading. */
const monthsBetween: Translation = (args, { options }) => {
  if (!options?.timeZone) return invoke('months_between', ...args);
  const difference = (of: (time: string) => string): string => infix('-', ...args.map(of));
  const months = difference((time) => `(year(${time}) * 12D + month(${time}))`);
  const seconds = difference(
    (time) =>
      `(((day(${time}) * 24 + hour(${time})) * 60 + minute(${time})) * 60 + second(${time}))`,
  );
  const isWhole = infix(
    'OR',
    infix('=', ...args.map((time) => invoke('day', time))),
    infix('AND', ...args.map((time) => `day(${time}) = day(last_day(${time}))`)),
  );
  return choose(isWhole, months, `round(${months} + ${seconds} / ${SECONDS_IN_31_DAYS}, 8)`);
};

function zoneShift(name: string): Translation {
  return ([time], { args }) =>
    invoke(name, time!, quoteText(javaZone(constantOf(args[1]) as string)));
}

export const TIME_TRANSLATIONS: Translations = {
  ...alike('year', 'quarter', 'month', 'day', 'weekday', 'hour', 'minute', 'second'),
  dayOfYear: named('dayofyear'),
  dayOfWeek: named('dayofweek'),
  weekOfYear: named('weekofyear'),
  microsecond: ([time]) => cast(invoke('pmod', invoke('unix_micros', time!), '1000000'), INT32),
  epochDays: named('unix_date'),
  epochSeconds: named('unix_seconds'),
  epochMillis: named('unix_millis'),
  epochMicros: named('unix_micros'),
  fromEpochDays: named('date_from_unix_date'),
  fromEpochSeconds: named('timestamp_seconds'),
  fromEpochMillis: named('timestamp_millis'),
  fromEpochMicros: named('timestamp_micros'),
  addTime,
  truncate,
  timeSince: ([end, start], call) =>
    invoke('timestampdiff', unitIn(call).toUpperCase(), start!, end!),
  monthsBetween,
  dateDiff: named('datediff'),
  lastDay: named('last_day'),
  makeDate: named('make_date'),
  makeTimestamp: named('make_timestamp'),
  fromUtc: zoneShift('from_utc_timestamp'),
  toUtc: zoneShift('to_utc_timestamp'),
  formatTime: named('date_format'),
  parseTimestamp: named('to_timestamp'),
  tryParseTimestamp: named('try_to_timestamp'),
};
