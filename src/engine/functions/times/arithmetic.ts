import type { FlatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { Arithmetic, DayBoundary } from '../../kernels/operations.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import type { Call } from '../../plan/expressions.js';
import { DATE, type DataType, FLOAT64, INT32, INT64, TIMESTAMP } from '../../plan/types.js';
import { type Kernel, kernelOnly, spread, withKernel, written } from '../computation.js';
import { type Definition, type Definitions, fixed } from '../definition.js';
import type { Computation } from '../function.js';
import { Integers } from '../numbers/integers.js';
import { MICROS_A_DAY, outOfTime } from './calendar.js';
import { TIME_UNITS, type TimeUnit, microsIn, timeFor, unitOf } from './units.js';
import { inZone, toLocal, zoneOf, zoneOptions } from './zones.js';

const { Add, Subtract, Multiply, Divide } = Arithmetic;

const STARTS: Partial<Record<TimeUnit, DayBoundary>> = {
  year: DayBoundary.YearStart,
  quarter: DayBoundary.QuarterStart,
  month: DayBoundary.MonthStart,
  week: DayBoundary.WeekStart,
};

function unitIn({ options }: Call): TimeUnit {
  return options!.unit as TimeUnit;
}

/** Computes with a kernel that declines only what is out of range. */
function checked(type: DataType, kernel: Kernel): ReturnType<typeof withKernel> {
  return withKernel(type, outOfTime, kernel);
}

function daysOf(times: FlatVector, arena: Arena): Integers {
  if (times.type.kind === 'date') return Integers.of(times, arena);
  return newDays(times.length, arena, (target) =>
    kernels.timestampsToDays(times.values, times.length, target),
  );
}

function newDays(length: number, arena: Arena, write: (target: Address) => void): Integers {
  return new Integers(written(arena, length * 4, write), 4, length, arena);
}

function boundaryOf(boundary: DayBoundary, { address, length }: Integers, arena: Arena): Integers {
  return newDays(length, arena, (target) =>
    kernels.dayBoundaries(boundary, address, length, target),
  );
}

/** The days by which adding months moves each time. */
function daysInMonths(times: FlatVector, months: Integers, arena: Arena): Integers {
  const { length } = times;
  const days = daysOf(times, arena);
  return newDays(length, arena, (target) =>
    kernels.addMonthsToDays(days.address, months.address, length, target),
  ).calculate(Subtract, days);
}

/** Takes a time and an amount, with the option `unit`. */
const ADD_TIME: Definition = {
  resolve(site) {
    const [given, amount] = site.expect(2);
    const unit = unitOf(site);
    const time = timeFor(site, given, unit);
    const followsClocks = time.type.kind === 'timestamp' && TIME_UNITS[unit].of !== 'micros';
    return site.call([time, site.convert(amount, INT64)], time.type, {
      unit,
      ...(followsClocks && zoneOptions(site.semantics)),
    });
  },
  bind(call) {
    const { type } = call;
    const { of, count } = TIME_UNITS[unitIn(call)];
    const compute = checked(type, ([times, amounts], _, arena) => {
      let shift = Integers.of(amounts!, arena).calculate(Multiply, count);
      if (of === 'months') shift = daysInMonths(times!, shift, arena);
      if (of !== 'micros' && type.kind === 'timestamp')
        shift = shift.calculate(Multiply, MICROS_A_DAY);
      return Integers.of(times!, arena)
        .calculate(Add, shift)
        .checkedAs(type.kind === 'date' ? INT32 : INT64);
    });
    return inZone(call, compute);
  },
};

/** Takes an end and a start, with the option `unit`. It counts whole units on the zone's clocks. */
const TIME_SINCE: Definition = {
  resolve(site) {
    const args = site.expect(2).map((arg) => site.convert(arg, TIMESTAMP));
    return site.call(args, INT64, { unit: unitOf(site), ...zoneOptions(site.semantics) });
  },
  bind(call) {
    const unit = TIME_UNITS[unitIn(call)];
    const compute = checked(INT64, ([ends, starts], length, arena) => {
      if (unit.of !== 'months') {
        return Integers.of(ends!, arena)
          .calculate(Subtract, Integers.of(starts!, arena))
          .calculate(Divide, microsIn(unit))
          .as(INT64);
      }
      const months = written(arena, length * 8, (target) =>
        kernels.wholeMonthsBetween(ends!.values, starts!.values, length, target),
      );
      return new Integers(months, 8, length, arena).calculate(Divide, unit.count).as(INT64);
    });
    return inZone(call, compute);
  },
};

const MONTHS_BETWEEN: Definition = {
  resolve: (site) =>
    site.call(
      site.expect(2).map((arg) => site.convert(arg, TIMESTAMP)),
      FLOAT64,
      zoneOptions(site.semantics),
    ),
  neverFails: true,
  bind: (call) =>
    inZone(
      call,
      kernelOnly(FLOAT64, ([ends, starts], length, arena) =>
        written(arena, length * 8, (target) =>
          kernels.monthsBetween(ends!.values, starts!.values, length, target),
        ),
      ),
    ),
};

/** Takes a time, with the option `unit`. */
const TRUNCATE: Definition = {
  resolve(site) {
    const unit = unitOf(site);
    const time = timeFor(site, site.expect(1)[0], unit);
    return site.call([time], time.type, {
      unit,
      ...(time.type.kind === 'timestamp' && zoneOptions(site.semantics)),
    });
  },
  bind(call) {
    const { type } = call;
    const unit = unitIn(call);
    if (TIME_UNITS[unit].of === 'micros')
      return truncateClock(TIME_UNITS[unit].count, zoneOf(call.options));
    const boundary = STARTS[unit];
    const compute = checked(type, ([times], _, arena) => {
      const days = daysOf(times!, arena);
      const starts = boundary === undefined ? days : boundaryOf(boundary, days, arena);
      return (type.kind === 'date' ? starts : starts.calculate(Multiply, MICROS_A_DAY)).as(type);
    });
    return inZone(call, compute);
  },
};

/** Subtracts the excess from the instant, which keeps apart the two hours that share a reading. */
function truncateClock(step: bigint, timeZone: string): Computation {
  const localize = toLocal(timeZone);
  const compute = checked(TIMESTAMP, ([instants, readings], _, arena) => {
    const local = Integers.of(readings!, arena);
    return Integers.of(instants!, arena)
      .calculate(Subtract, local.calculate(Subtract, local.floorTo(step)))
      .as(TIMESTAMP);
  });
  return ([times], length, arena) => {
    const instants = spread(times!, arena);
    return compute([instants, localize(instants, arena)], length, arena);
  };
}

export const TIME_ARITHMETIC_FUNCTIONS: Definitions = {
  addTime: ADD_TIME,
  timeSince: TIME_SINCE,
  monthsBetween: MONTHS_BETWEEN,
  truncate: TRUNCATE,
  dateDiff: fixed({ takes: [DATE, DATE], returns: INT32 }, () =>
    checked(INT32, ([ends, starts], _, arena) =>
      Integers.of(ends!, arena).calculate(Subtract, Integers.of(starts!, arena)).checkedAs(INT32),
    ),
  ),
  lastDay: fixed({ takes: [DATE], returns: DATE }, () =>
    checked(
      DATE,
      ([days], _, arena) =>
        boundaryOf(DayBoundary.MonthEnd, Integers.of(days!, arena), arena).address,
    ),
  ),
};
