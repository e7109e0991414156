// Dates and timestamps from numbers, and from one zone's clocks to another's.
import { timeZoneNamed } from '../../columns/time-zone.js';
import { DataError } from '../../errors.js';
import { kernels } from '../../kernels/kernels.js';
import { Arithmetic } from '../../kernels/operations.js';
import { literal } from '../../plan/expressions.js';
import { DATE, INT32, INT64, STRING, TIMESTAMP, decimalType, isInteger } from '../../plan/types.js';
import { quoted } from '../casts/caster.js';
import { kernelOnly, perRow, spread, withKernel, written } from '../computation.js';
import { type Definition, type Definitions, constantOf, fixed } from '../definition.js';
import { formatDecimal } from '../numbers/exact.js';
import { Integers } from '../numbers/integers.js';
import { MICROS_A_DAY, MICROS_A_SECOND, daysOf, outOfTime } from './calendar.js';
import { TIME_UNITS, type TimeUnit } from './units.js';
import { type Shift, fromLocal, inZone, toLocal, zoneOptions } from './zones.js';

/** Seconds to the microsecond. */
const SECONDS = decimalType(16, 6);
const MOST_TIMESTAMP_YEARS = 290_000;

function checkedDays(year: number, month: number, day: number, mostYears: number): number {
  const days = daysOf({ year, month, day });
  if (days !== undefined) return Math.abs(year) > mostYears ? outOfTime() : days;
  throw new DataError(
    'INVALID_VALUE',
    `There is no date with year ${year}, month ${month} and day ${day}.`,
  );
}

const MAKE_DATE = fixed({ takes: [INT32, INT32, INT32], returns: DATE }, () =>
  withKernel(
    DATE,
    (year: number, month: number, day: number) => checkedDays(year, month, day, 1_000_000),
    ([years, months, days], length, arena) =>
      written(arena, length * 4, (target) =>
        kernels.makeDates(years!.values, months!.values, days!.values, length, target),
      ),
  ),
);

function makeTimestamp(
  year: number,
  month: number,
  day: number,
  hour: number,
  minute: number,
  micros: bigint,
): bigint {
  // Second 60 is the start of the next minute, as in Spark.
  if (
    hour < 0 ||
    hour > 23 ||
    minute < 0 ||
    minute > 59 ||
    micros < 0n ||
    micros > 60n * MICROS_A_SECOND
  ) {
    throw new DataError(
      'INVALID_VALUE',
      `There is no time with hour ${hour}, minute ${minute} and second ${formatDecimal(micros, SECONDS.scale)}.`,
    );
  }
  const days = checkedDays(year, month, day, MOST_TIMESTAMP_YEARS);
  return BigInt(days) * MICROS_A_DAY + BigInt(hour * 3600 + minute * 60) * MICROS_A_SECOND + micros;
}

const MAKE_TIMESTAMP: Definition = {
  resolve(site) {
    const args = site
      .expect(6, 6)
      .map((arg, index) => site.convert(arg, index < 5 ? INT32 : SECONDS));
    return site.call(args, TIMESTAMP, zoneOptions(site.semantics));
  },
  bind: (call) => inZone(call, perRow(TIMESTAMP, makeTimestamp)),
};

function fromEpoch(unit: TimeUnit): Definition {
  return {
    resolve(site) {
      const [arg] = site.expect(1);
      if (isInteger(arg.type) || arg.type.kind === 'string' || arg.type.kind === 'null') {
        return site.call([site.cast(arg, INT64)], TIMESTAMP);
      }
      if (unit !== 'second') throw site.mismatch('an integer', arg);
      return site.cast(site.number(arg), TIMESTAMP);
    },
    bind: () =>
      withKernel(TIMESTAMP, outOfTime, ([counts], _, arena) =>
        Integers.of(counts!, arena)
          .calculate(Arithmetic.Multiply, TIME_UNITS[unit].count)
          .as(TIMESTAMP),
      ),
  };
}

function zoneShift(shiftFor: (timeZone: string) => Shift): Definition {
  return {
    resolve(site) {
      const [time, zone] = site.expect(2);
      const name = site.constantText(zone, 'time zone');
      if (!timeZoneNamed(name))
        throw site.invalid(
          `knows no time zone ${quoted(name)}. Give one such as "Asia/Seoul" or "+09:00"`,
        );
      return site.call([site.convert(time, TIMESTAMP), literal(name, STRING)], TIMESTAMP);
    },
    neverFails: true,
    bind({ args }) {
      const shift = shiftFor(constantOf(args[1]) as string);
      return ([times], _, arena) => shift(spread(times!, arena), arena);
    },
  };
}

export const TIME_CONSTRUCTION_FUNCTIONS: Definitions = {
  makeDate: MAKE_DATE,
  makeTimestamp: MAKE_TIMESTAMP,
  fromEpochDays: fixed({ takes: [INT32], returns: DATE, neverFails: true }, () =>
    kernelOnly(DATE, ([days]) => days!.values),
  ),
  fromEpochSeconds: fromEpoch('second'),
  fromEpochMillis: fromEpoch('millisecond'),
  fromEpochMicros: fromEpoch('microsecond'),
  fromUtc: zoneShift(toLocal),
  toUtc: zoneShift(fromLocal),
};
