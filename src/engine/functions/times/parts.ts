import type { FlatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { DatePart } from '../../kernels/operations.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { int32sAt } from '../../memory/views.js';
import { DATE, INT32, INT64, TIMESTAMP } from '../../plan/types.js';
import { kernelOnly, written } from '../computation.js';
import { type Definition, type Definitions, fixed } from '../definition.js';
import { Integers } from '../numbers/integers.js';
import { TIME_UNITS, type TimeUnit, microsIn } from './units.js';
import { inZone, zoneOptions } from './zones.js';

function partsOf(part: DatePart, { type, values, length }: FlatVector, arena: Arena): Address {
  const target = arena.allocate(length * 4);
  const shared = type.kind === 'timestamp' && kernels.sharedDatePart(part, values, length);
  if (shared) {
    int32sAt(target, 1)[0] = shared;
    kernels.repeatSlot(4, target, length, target);
  } else {
    const days =
      type.kind === 'date'
        ? values
        : written(arena, length * 4, (into) => kernels.timestampsToDays(values, length, into));
    kernels.dateParts(part, days, length, target);
  }
  return target;
}

function datePart(part: DatePart): Definition {
  return {
    resolve(site) {
      const [arg] = site.expect(1);
      if (arg.type.kind === 'timestamp')
        return site.call([arg], INT32, zoneOptions(site.semantics));
      return site.call([site.convert(arg, DATE)], INT32);
    },
    neverFails: true,
    bind: (call) =>
      inZone(
        call,
        kernelOnly(INT32, ([times], _, arena) => partsOf(part, times!, arena)),
      ),
  };
}

/** How many of `unit` have passed within the current `whole`. */
function clockPart(unit: TimeUnit, whole: TimeUnit): Definition {
  const [size, period] = [microsIn(TIME_UNITS[unit]), microsIn(TIME_UNITS[whole])];
  const compute = kernelOnly(INT32, ([times], length, arena) =>
    written(arena, length * 4, (target) =>
      kernels.clockParts(times!.values, size, period, length, target),
    ),
  );
  return {
    resolve: (site) =>
      site.call([site.convert(site.expect(1)[0], TIMESTAMP)], INT32, zoneOptions(site.semantics)),
    neverFails: true,
    bind: (call) => inZone(call, compute),
  };
}

/** Whole units since 1970 began in UTC. */
function sinceEpoch(unit: TimeUnit): Definition {
  return fixed({ takes: [TIMESTAMP], returns: INT64, neverFails: true }, () =>
    kernelOnly(INT64, ([times], _, arena) =>
      Integers.of(times!, arena).floorDivide(TIME_UNITS[unit].count).as(INT64),
    ),
  );
}

export const TIME_PART_FUNCTIONS: Definitions = {
  year: datePart(DatePart.Year),
  quarter: datePart(DatePart.Quarter),
  month: datePart(DatePart.Month),
  day: datePart(DatePart.Day),
  dayOfYear: datePart(DatePart.DayOfYear),
  dayOfWeek: datePart(DatePart.DayOfWeek),
  weekday: datePart(DatePart.Weekday),
  weekOfYear: datePart(DatePart.WeekOfYear),
  hour: clockPart('hour', 'day'),
  minute: clockPart('minute', 'hour'),
  second: clockPart('second', 'minute'),
  microsecond: clockPart('microsecond', 'second'),
  epochDays: fixed({ takes: [DATE], returns: INT32, neverFails: true }, () =>
    kernelOnly(INT32, ([days]) => days!.values),
  ),
  epochSeconds: sinceEpoch('second'),
  epochMillis: sinceEpoch('millisecond'),
  epochMicros: sinceEpoch('microsecond'),
};
