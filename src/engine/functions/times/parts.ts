import { kernels } from '../../kernels/kernels.js';
import { DatePart } from '../../kernels/operations.js';
import { DATE, INT32 } from '../../plan/types.js';
import { caster } from '../casts/caster.js';
import { spread, withKernel, written } from '../computation.js';
import type { Definition, Definitions } from '../definition.js';
import { outOfTime } from './calendar.js';
import { zoneOf, zoneOptions } from './zones.js';

function datePart(part: DatePart): Definition {
  return {
    resolve(site) {
      const [arg] = site.expect(1);
      if (arg.type.kind === 'timestamp')
        return site.call([arg], INT32, zoneOptions(site.semantics));
      return site.call([site.convert(arg, DATE)], INT32);
    },
    // No reader or function makes a date that is out of the calendar's range.
    neverFails: true,
    bind({ args, options }) {
      const toDate = caster(args[0]!.type, DATE, { timeZone: zoneOf(options) });
      const compute = withKernel(INT32, outOfTime, ([days], length, arena) =>
        written(arena, length * 4, (target) =>
          kernels.dateParts(part, days!.values, length, target),
        ),
      );
      return ([time], length, arena) =>
        compute([toDate(spread(time!, arena), arena)], length, arena);
    },
  };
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
};
