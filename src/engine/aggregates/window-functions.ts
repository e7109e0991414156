import { QueryError } from '../errors.js';
import { suggestName } from '../plan/names.js';
import { type DataType, FLOAT64, INT32 } from '../plan/types.js';

export interface WindowFunction {
  /** The result's type, if it is not that of the one argument. Such functions take no argument. */
  readonly type?: DataType;
  /** Whether it looks at the window's frame. The others need an order. */
  readonly framed?: boolean;
  /** Whether two rows that tie in the order may get different results. */
  readonly splitsTies?: boolean;
  /** Whether it needs nothing of the rows that follow, so that rows can stream through it. */
  readonly streams?: boolean;
}

/** The functions that exist only over a window. Any aggregate can be used over one too. */
export const WINDOW_FUNCTIONS = {
  rowNumber: { type: INT32, streams: true, splitsTies: true },
  rank: { type: INT32, streams: true },
  denseRank: { type: INT32, streams: true },
  percentRank: { type: FLOAT64 },
  cumeDist: { type: FLOAT64 },
  ntile: { type: INT32, splitsTies: true },
  lag: { splitsTies: true },
  lead: { splitsTies: true },
  first: { framed: true, splitsTies: true },
  last: { framed: true, splitsTies: true },
} as const satisfies Record<string, WindowFunction>;

export type WindowFunctionName = keyof typeof WINDOW_FUNCTIONS;

export function windowFunction(name: string): WindowFunction {
  if (Object.hasOwn(WINDOW_FUNCTIONS, name)) return WINDOW_FUNCTIONS[name as WindowFunctionName];
  const hint = suggestName(name, Object.keys(WINDOW_FUNCTIONS));
  throw new QueryError('UNSUPPORTED', `There is no window function "${name}". ${hint}`);
}
