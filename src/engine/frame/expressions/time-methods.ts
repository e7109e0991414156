import type { Expr } from './expr.js';
import { NumberMethods } from './number-methods.js';
import type { TimeType } from './typing.js';

/** Dates and timestamps. A timestamp is read in the engine's time zone, which is UTC by default. */
export abstract class TimeMethods extends NumberMethods {
  year(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('year');
  }

  /** From 1 to 12. */
  month(this: Expr<TimeType>): Expr<'int32'> {
    return this.call('month');
  }
}
