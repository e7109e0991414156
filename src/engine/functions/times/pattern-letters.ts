// What each letter of Spark's datetime patterns writes and reads. Names are in English.
import { TimeField } from '../../kernels/operations.js';
import { padded } from '../casts/value-text.js';
import { type CivilDate, type Moment, daysOf } from './calendar.js';

/** A time as a zone's clocks show it. */
export interface Reading extends CivilDate, Moment {
  readonly timeZone: string;
  /** Seconds ahead of UTC. */
  readonly offset: number;
}

/** What a text has said so far. */
export interface Parsed {
  year?: number;
  month?: number;
  day?: number;
  dayOfYear?: number;
  hour?: number;
  /** From 0 to 11. */
  hourOfHalf?: number;
  /** 0 before noon, and 1 after. */
  half?: number;
  minute?: number;
  second?: number;
  micros?: number;
  timeZone?: string;
}

/** A run of one letter. */
export interface Element {
  format(reading: Reading): string;
  /** Absent if Spark formats this element but does not parse it. */
  readonly parser?: {
    /** A regular expression with no groups. */
    readonly source: string;
    read(text: string): Parsed;
  };
  /** The element as a step of the pattern kernels, if they have it. */
  readonly step?: readonly [field: TimeField, leastDigits: number, mostDigits: number];
}

/** Gives undefined if the letter cannot be repeated that often. */
type Letter = (count: number) => Element | undefined;

const MONTHS =
  'January February March April May June July August September October November December'.split(
    ' ',
  );
const WEEKDAYS = 'Thursday Friday Saturday Sunday Monday Tuesday Wednesday'.split(' ');
const QUARTERS = ['1st', '2nd', '3rd', '4th'];

interface NumberForm {
  readonly of: (reading: Reading) => number;
  readonly read?: (value: number) => Parsed;
  readonly field?: TimeField;
  readonly mostDigits?: number;
}

function number({ of, read, field, mostDigits = 2 }: NumberForm): Letter {
  return (count) =>
    count > mostDigits
      ? undefined
      : {
          format: (reading) => padded(of(reading), count),
          parser: read && {
            source: `\\d{${count},${mostDigits}}`,
            read: (text) => read(Number(text)),
          },
          step: field === undefined ? undefined : [field, count, mostDigits],
        };
}

function named(
  names: readonly string[],
  indexOf: (reading: Reading) => number,
  read?: (index: number) => Parsed,
): Element {
  const folded = names.map((name) => name.toLowerCase());
  return {
    format: (reading) => names[indexOf(reading)]!,
    parser: read && {
      source: names.join('|'),
      read: (text) => read(folded.indexOf(text.toLowerCase())),
    },
  };
}

/** Three letters are a name's first three, and four are all of it. */
function shortened(names: readonly string[], count: number): string[] {
  return names.map((name) => (count < 4 ? name.slice(0, 3) : name));
}

const year: Letter = (count) => {
  if (count === 2)
    return number({
      of: (time) => Math.abs(time.year) % 100,
      read: (value) => ({ year: 2000 + value }),
    })(2);
  if (count > 6) return undefined;
  const digits = Math.max(count, 4);
  return {
    format({ year }) {
      const text = padded(Math.abs(year), count);
      return year < 0 ? `-${text}` : count >= 4 && text.length > count ? `+${text}` : text;
    },
    parser: {
      source: `\\d{${count},${digits}}|[+-]\\d{${count},6}`,
      read: (text) => ({ year: Number(text) }),
    },
    step: count <= 4 ? [TimeField.Year, count, digits] : undefined,
  };
};

const month: Letter = (count) => {
  if (count > 4) return undefined;
  if (count > 2)
    return named(
      shortened(MONTHS, count),
      (time) => time.month - 1,
      (index) => ({ month: index + 1 }),
    );
  return number({ of: (time) => time.month, read: (month) => ({ month }), field: TimeField.Month })(
    count,
  );
};

const quarter: Letter = (count) => {
  const indexOf = (time: Reading): number => Math.floor((time.month - 1) / 3);
  if (count <= 2) return number({ of: (time) => indexOf(time) + 1 })(count);
  const names = QUARTERS.map((name) => (count === 3 ? `Q${name[0]}` : `${name} quarter`));
  return count > 4 ? undefined : named(names, indexOf);
};

const fraction: Letter = (count) =>
  count > 9
    ? undefined
    : {
        format: ({ micros }) => padded(micros, 6).padEnd(count, '0').slice(0, count),
        parser: {
          source: `\\d{1,${count}}`,
          read: (text) => ({ micros: Number(text.padEnd(6, '0').slice(0, 6)) }),
        },
        step: count <= 6 ? [TimeField.Fraction, 1, count] : undefined,
      };

/** One letter gives `+09`, two `+0900` and three `+09:00`. Four and five add any seconds to those. */
function offset(count: number, zero?: string): Element | undefined {
  if (count > 5) return undefined;
  const separator = count === 3 || count === 5 ? ':' : '';
  const minutes = `(?:${separator}\\d\\d)${count === 1 ? '?' : count < 4 ? '' : '{1,2}'}`;
  return {
    format({ offset }) {
      if (offset === 0 && zero) return zero;
      const size = Math.abs(offset);
      const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60];
      const shown = count > 3 && parts[2] ? 3 : count > 1 || parts[1] ? 2 : 1;
      return (
        (offset < 0 ? '-' : '+') +
        parts
          .slice(0, shown)
          .map((part) => padded(part, 2))
          .join(separator)
      );
    },
    parser: {
      source: `${zero ? `${zero}|` : ''}[+-]\\d\\d${minutes}`,
      read: (timeZone) => ({ timeZone }),
    },
  };
}

const ZONE_NAME: Element = {
  format: (time) => time.timeZone,
  parser: { source: '[\\w/+:-]+', read: (timeZone) => ({ timeZone }) },
};

function hourOf({ secondOfDay }: Reading): number {
  return Math.floor(secondOfDay / 3600);
}

/** NaN fails the checks that follow parsing. */
function within(value: number, least: number, most: number): number {
  return value >= least && value <= most ? value : NaN;
}

export const LETTERS = new Map<string, Letter>(
  Object.entries({
    y: year,
    Q: quarter,
    q: quarter,
    M: month,
    L: month,
    d: number({ of: (time) => time.day, read: (day) => ({ day }), field: TimeField.Day }),
    D: number({
      of: (time) => time.days - daysOf({ ...time, month: 1, day: 1 })! + 1,
      read: (dayOfYear) => ({ dayOfYear }),
      mostDigits: 3,
    }),
    E: (count) =>
      count > 4 ? undefined : named(shortened(WEEKDAYS, count), ({ days }) => ((days % 7) + 7) % 7),
    a: (count) =>
      count > 1
        ? undefined
        : named(
            ['AM', 'PM'],
            (time) => Number(hourOf(time) >= 12),
            (half) => ({ half }),
          ),
    H: number({ of: hourOf, read: (hour) => ({ hour }), field: TimeField.Hour }),
    k: number({
      of: (time) => hourOf(time) || 24,
      read: (hour) => ({ hour: within(hour, 1, 24) % 24 }),
    }),
    K: number({
      of: (time) => hourOf(time) % 12,
      read: (hour) => ({ hourOfHalf: within(hour, 0, 11) }),
    }),
    h: number({
      of: (time) => hourOf(time) % 12 || 12,
      read: (hour) => ({ hourOfHalf: within(hour, 1, 12) % 12 }),
    }),
    m: number({
      of: (time) => Math.floor(time.secondOfDay / 60) % 60,
      read: (minute) => ({ minute }),
      field: TimeField.Minute,
    }),
    s: number({
      of: (time) => time.secondOfDay % 60,
      read: (second) => ({ second }),
      field: TimeField.Second,
    }),
    S: fraction,
    X: (count) => offset(count, 'Z'),
    x: (count) => offset(count),
    Z: (count) => (count <= 3 ? offset(2) : count === 5 ? offset(5, 'Z') : undefined),
    V: (count) => (count === 2 ? ZONE_NAME : undefined),
    z: (count) => (count <= 3 ? ZONE_NAME : undefined),
  } satisfies Record<string, Letter>),
);
