// Spark's functions on dates and timestamps, in terms of the engine's.
import type { CallSite } from '../../functions/definition.js';
import type { TimeUnit } from '../../functions/times/units.js';
import { type Expression, literal } from '../../plan/expressions.js';
import { DATE, type DataType, INT32, INT64, TIMESTAMP, decimalType } from '../../plan/types.js';
import { timeUnit } from '../parse/constants.js';
import { unsupported } from '../refusals.js';
import { type Translation, type Translations, alike, composed, int, text } from './translation.js';

const USUAL_PATTERN = text('yyyy-MM-dd HH:mm:ss');

const PARTS = Object.entries({
  year: /^(y|yrs?|years?)$/,
  quarter: /^(qtr|quarter)$/,
  month: /^(mons?|months?)$/,
  weekOfYear: /^(w|weeks?)$/,
  day: /^(d|days?)$/,
  dayOfWeek: /^(dow|dayofweek)$/,
  weekday: /^(dow|dayofweek)_iso$/,
  dayOfYear: /^doy$/,
  hour: /^(h|hrs?|hours?)$/,
  minute: /^(m|mins?|minutes?)$/,
  second: /^(s|secs?|seconds?)$/,
});

function datePart(field: string, time: Expression, call: CallSite['resolve']): Expression {
  const name = PARTS.find(([, spellings]) => spellings.test(field.toLowerCase()))?.[0];
  if (!name) throw unsupported(`The part ${field.toUpperCase()} of a time`);
  const part = call(name, [time]);
  if (name === 'weekday') return call('add', [part, int(1)]);
  if (name !== 'second') return part;
  const fraction = call('multiply', [call('microsecond', [time]), literal(1n, decimalType(6, 6))]);
  return call('cast', [call('add', [part, fraction])], { to: decimalType(8, 6) });
}

const SHORT_UNITS = new Map<string, TimeUnit>([
  ['yyyy', 'year'],
  ['yy', 'year'],
  ['mm', 'month'],
  ['mon', 'month'],
  ['dd', 'day'],
]);

function unitOf(site: CallSite, arg: Expression): TimeUnit {
  const word = site.constantText(arg, 'unit');
  const unit = SHORT_UNITS.get(word.toLowerCase()) ?? timeUnit(word);
  if (!unit) throw site.invalid(`has no unit "${word}"`);
  return unit;
}

function addingToDate(unit: TimeUnit, sign: 1 | -1): (site: CallSite) => Expression {
  return (site) => {
    const [date, amount] = site.expect(2);
    const signed = sign === 1 ? amount : site.resolve('negate', [site.convert(amount, INT32)]);
    return site.resolve('addTime', [site.convert(date, DATE), signed], { unit });
  };
}

function timestampAdd(site: CallSite): Expression {
  const [unit, amount, time] = site.expect(3);
  return site.resolve('addTime', [site.convert(time, TIMESTAMP), amount], {
    unit: unitOf(site, unit),
  });
}

function timestampDiff(site: CallSite): Expression {
  const [unit, start, end] = site.expect(3);
  return site.resolve('timeSince', [end, start], { unit: unitOf(site, unit) });
}

const DATE_ADD: Translation = (site) =>
  (site.args.length === 3 ? timestampAdd : addingToDate('day', 1))(site);
const DATE_DIFF: Translation = (site) =>
  site.args.length === 3 ? timestampDiff(site) : site.resolve('dateDiff', site.args);

const DATE_PART: Translation = (site) => {
  const [field, time] = site.expect(2);
  return datePart(site.constantText(field, 'field'), time, site.resolve);
};

/** A cast, or with a pattern a parse. */
function converting(to: DataType, cast: string, parse: string): (site: CallSite) => Expression {
  return (site) => {
    const [value, pattern] = site.expect(1, 2);
    return pattern && value.type.kind === 'string'
      ? site.resolve(parse, [value, pattern])
      : site.resolve(cast, [value], { to });
  };
}

const UNIX_TIMESTAMP: Translation = (site, { now }) => {
  const [value = now, pattern = USUAL_PATTERN] = site.expect(0, 2) as Expression[];
  const time =
    value.type.kind === 'string' ? site.resolve('parseTimestamp', [value, pattern]) : value;
  return site.resolve('epochSeconds', [time]);
};

const NOW: Translation = (site, { now }) => composed([0], () => now)(site);
const TODAY: Translation = (site, { now }) => composed([0], () => site.cast(now, DATE))(site);

export const TIME_FUNCTIONS: Translations = {
  ...alike(
    'year quarter month day weekday hour minute second last_day make_date make_timestamp months_between',
  ),
  dayofmonth: 'day',
  dayofweek: 'dayOfWeek',
  dayofyear: 'dayOfYear',
  weekofyear: 'weekOfYear',
  dayname: composed([1], (call, time) => call('formatTime', time, text('E'))),
  monthname: composed([1], (call, time) => call('formatTime', time, text('MMM'))),
  extract: DATE_PART,
  date_part: DATE_PART,
  datepart: DATE_PART,
  now: NOW,
  current_timestamp: NOW,
  current_date: TODAY,
  curdate: TODAY,
  date_add: DATE_ADD,
  dateadd: DATE_ADD,
  date_sub: addingToDate('day', -1),
  add_months: addingToDate('month', 1),
  timestampadd: timestampAdd,
  datediff: DATE_DIFF,
  date_diff: DATE_DIFF,
  timestampdiff: timestampDiff,
  date_trunc(site) {
    const [unit, time] = site.expect(2);
    return site.resolve('truncate', [site.convert(time, TIMESTAMP)], { unit: unitOf(site, unit) });
  },
  trunc(site) {
    const [date, given] = site.expect(2);
    const unit = unitOf(site, given);
    if (!['year', 'quarter', 'month', 'week'].includes(unit))
      throw site.invalid(`has no unit "${unit}"`);
    return site.resolve('truncate', [site.convert(date, DATE)], { unit });
  },
  date_format: 'formatTime',
  to_date: converting(DATE, 'cast', 'parseDate'),
  try_to_date: converting(DATE, 'tryCast', 'tryParseDate'),
  to_timestamp: converting(TIMESTAMP, 'cast', 'parseTimestamp'),
  try_to_timestamp: converting(TIMESTAMP, 'tryCast', 'tryParseTimestamp'),
  unix_timestamp: UNIX_TIMESTAMP,
  to_unix_timestamp: UNIX_TIMESTAMP,
  from_unixtime(site) {
    const [seconds, pattern = USUAL_PATTERN] = site.expect(1, 2);
    return site.resolve('formatTime', [
      site.resolve('fromEpochSeconds', [site.convert(seconds, INT64)]),
      pattern,
    ]);
  },
  unix_date: 'epochDays',
  unix_seconds: 'epochSeconds',
  unix_millis: 'epochMillis',
  unix_micros: 'epochMicros',
  date_from_unix_date: 'fromEpochDays',
  timestamp_seconds: 'fromEpochSeconds',
  timestamp_millis: 'fromEpochMillis',
  timestamp_micros: 'fromEpochMicros',
  from_utc_timestamp: 'fromUtc',
  to_utc_timestamp: 'toUtc',
};
