// Every form of date and time, exactly and slowly. The kernels take the common ones first.
import {
  type DateOrder,
  MALFORMED,
  OUT_OF_RANGE,
  Refusal,
  type TextRules,
  WOULD_ROUND,
} from './parse-text-rules.js';
import { timeZoneNamed } from './time-zone.js';

/** A day, and the text that follows it. */
interface Dated {
  readonly day: number;
  readonly rest: string;
}

const EITHER_ORDER = new Refusal(
  ': either its day or its month could be first. Set the dateOrder option',
);
const HAS_TIME = new Refusal(': it has a time of day');
const UNKNOWN_ZONE = new Refusal(': its zone is not UTC, an offset or a name such as Europe/Paris');

const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
const DAYS_IN_400_YEARS = 146_097;
const SECONDS_IN_DAY = 86_400;
/** Two-digit years from here on are in the 1900s, as in POSIX. */
const CENTURY_PIVOT = 69;

const SPARK_DATE = /^(?<year>[+-]?\d{4,7})(?:-(?<month>\d\d?)(?:-(?<day>\d\d?)(?=$|[ T])|$)|$)/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)/;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i;
const FILE_DATES = [
  /^(?<year>\d{4}|[+-]\d{4,6})([-/.]) ?(?<month>\d\d?)\2 ?(?<day>\d\d?)(?!\d)\.?/,
  /^(?<year>\d{4}) ?[년年] ?(?<month>\d\d?) ?[월月] ?(?<day>\d\d?) ?[일日]/,
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<month>[a-z]{3,9})[.,]?[-/ ]?(?<year>\d{4}|\d\d)(?!\d)/i,
  /^(?<month>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})(?!\d)/i,
  /^(?<year>\d{4})[-/ ](?<month>[a-z]{3,9})[-/ ](?<day>\d\d?)(?!\d)/i,
];
const COMPACT_DATE = /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?=$|[ T])/;

const SPARK_CLOCK =
  /^[ T](?<hour>\d\d?)(?:$|:(?<minute>\d\d?)(?::(?<second>\d\d?)(?:\.(?<fraction>\d*))?)? *(?<zone>[A-Za-z+-].*)?$)/;
const FILE_CLOCK =
  /^(?:,? +(?:at )?|[T_:])(?<hour>\d\d?):(?<minute>\d\d?)(?::(?<second>\d\d?)(?:[.,](?<fraction>\d+))?)?\s*(?:(?<half>[ap])\.?m\b\.?)? *(?<zone>[a-z+-].*)?$/i;
const COMPACT_CLOCK =
  /^[ T](?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)(?:\.(?<fraction>\d+))?(?<zone>[Z+-].*)?$/;

/** Days since 1970, if there is such a date. */
function dayNumber(year: number, month: number, day: number): number | undefined {
  // The calendar repeats every 400 years, which brings any year within reach of `Date`.
  const cycles = Math.floor(year / 400) - 5;
  const date = new Date(Date.UTC(year - cycles * 400, month - 1, day));
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  return date.getTime() / (SECONDS_IN_DAY * 1000) + cycles * DAYS_IN_400_YEARS;
}

function dated(year: string, month: string, day: string, rest: string): Dated | Refusal {
  const century = year.length > 2 ? 0 : Number(year) < CENTURY_PIVOT ? 2000 : 1900;
  const name = month.toLowerCase();
  const monthNumber = Number(month) || MONTHS.findIndex((full) => full.startsWith(name)) + 1;
  const number = dayNumber(century + Number(year), monthNumber, Number(day));
  return number === undefined ? MALFORMED : { day: number, rest };
}

/** The order that a date such as 13/1/2024 proves, or `either` for one such as 1/2/2024. */
function dateOrderOf(text: string): DateOrder | 'either' | undefined {
  const [, first, , second] = YEAR_LAST.exec(text) ?? [];
  if (first === undefined || Number(first) === Number(second)) return undefined;
  if (Number(first) > 12) return Number(second) > 12 ? undefined : 'day-first';
  return Number(second) > 12 ? 'month-first' : 'either';
}

function scanDate(whole: string, rules: TextRules): Dated | Refusal {
  const isCast = rules.mode === 'cast';
  const text = isCast ? whole : whole.replace(WEEKDAY, '');
  const forms = isCast ? [SPARK_DATE] : FILE_DATES;
  for (const form of rules.mode === 'declared' ? [...forms, COMPACT_DATE] : forms) {
    const match = form.exec(text);
    if (!match) continue;
    const { year, month = '1', day = '1' } = match.groups!;
    return dated(year!, month, day, text.slice(match[0].length));
  }
  const [matched, first, separator, second, year] = (!isCast && YEAR_LAST.exec(text)) || [];
  if (matched === undefined) return MALFORMED;
  // In 19-10-01 the year could be first too, and 1.2.10 may be a version.
  const isShort = year!.length === 2 && separator !== '/';
  if (isShort && (rules.mode === 'inferred' || separator === '-')) return MALFORMED;
  const order = rules.dateOrder ?? dateOrderOf(text);
  if (order === 'either') return EITHER_ORDER;
  const [month, day] = order === 'day-first' ? [second!, first!] : [first!, second!];
  return dated(year!, month, day, text.slice(matched.length));
}

interface Clock {
  readonly seconds: number;
  readonly fraction: string;
  readonly zone?: string | undefined;
}

function scanClock(text: string, { mode }: TextRules): Clock | undefined {
  if (text === '') return { seconds: 0, fraction: '' };
  const match =
    mode === 'cast' ? SPARK_CLOCK.exec(text) : (FILE_CLOCK.exec(text) ?? COMPACT_CLOCK.exec(text));
  if (!match) return undefined;
  const { minute = 0, second = 0, fraction = '', half, zone } = match.groups!;
  let hour = Number(match.groups!.hour);
  if (hour > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 59) return undefined;
  if (half) hour = (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  return { seconds: hour * 3600 + Number(minute) * 60 + Number(second), fraction, zone };
}

export function readDate(text: string, rules: TextRules): number | Refusal {
  const date = scanDate(text, rules);
  if (date instanceof Refusal) return date;
  if (rules.mode !== 'cast') {
    const clock = scanClock(date.rest, rules);
    if (!clock) return MALFORMED;
    if (clock.seconds !== 0 || Number(clock.fraction) !== 0) return HAS_TIME;
  }
  return date.day === (date.day | 0) ? date.day : OUT_OF_RANGE;
}

export function readTimestamp(text: string, rules: TextRules): bigint | Refusal {
  const date = scanDate(text, rules);
  if (date instanceof Refusal) return date;
  const clock = scanClock(date.rest, rules);
  if (!clock) return MALFORMED;
  if (rules.mode === 'inferred' && /[1-9]/.test(clock.fraction.slice(6))) return WOULD_ROUND;
  // Abbreviations are refused: CST and IST each stand for several zones.
  if (/^(?!UTC?$|GMT$)[a-z]{2,}$/i.test(clock.zone ?? '')) return UNKNOWN_ZONE;
  const zone = timeZoneNamed(clock.zone ?? rules.timeZone);
  if (!zone) return UNKNOWN_ZONE;
  const local = date.day * SECONDS_IN_DAY + clock.seconds;
  const fraction = BigInt(clock.fraction.slice(0, 6).padEnd(6, '0'));
  const time = BigInt(local - zone.offsetOfLocal(local)) * 1_000_000n + fraction;
  return BigInt.asIntN(64, time) === time ? time : OUT_OF_RANGE;
}
