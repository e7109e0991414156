// How an incremental run of `product-ranks` adds new totals to those that its output holds.
import {
  type ActionOptions,
  DataError,
  type DataFrame,
  type Engine,
  type Expr,
  lit,
  sum,
} from '../api.js';

export const EXACT_REVENUE = 'decimal(38,6)';

const KEY = { year: 'int32', month: 'int32', category_id: 'int64', product_id: 'int64' } as const;
const COUNTS = { tot_sales: 'int64', tot_onlyview: 'int64' } as const;
const STORED = { ...KEY, ...COUNTS, sales_rev: 'float64' } as const;

/** A row for each product and month. */
export type Totals = DataFrame<typeof KEY & typeof COUNTS & { sales_rev: typeof EXACT_REVENUE }>;

interface Addition {
  /** The output of earlier runs, if there were any. */
  readonly stored: string | undefined;
  /** Whether to include the stored months to which nothing is added. */
  readonly allMonths: boolean;
  /** For the action that computes the new totals. */
  readonly counted: ActionOptions;
}

/** Gives `use` the sums of the new and the stored totals. They last until it settles. */
export async function addToStoredTotals<Result>(
  engine: Engine,
  fresh: Totals,
  { stored, allMonths, counted }: Addition,
  use: (sums: Totals) => Promise<Result>,
): Promise<Result> {
  let sums = fresh.persist();
  try {
    const months = await fresh.select('year', 'month').distinct().toArray(counted);
    if (stored !== undefined) {
      const earlier = readTotals(engine, stored);
      sums = add(fresh, allMonths ? earlier : onlyMonths(earlier, months)).persist();
    }
    await checkStorable(sums, counted.signal);
    return await use(sums);
  } finally {
    await Promise.all([fresh.unpersist(), sums.unpersist()]);
  }
}

function readTotals(engine: Engine, path: string): Totals {
  return engine
    .readParquet(path, { schema: STORED })
    .withColumns((c) => ({ sales_rev: exactRevenue(c.sales_rev) }));
}

function onlyMonths(
  totals: Totals,
  months: readonly { year: number | null; month: number | null }[],
): Totals {
  // Events with no time have a null year and month.
  return totals.filter((c) =>
    anyOf(months.map(({ year, month }) => c.year.eqNullSafe(year).and(c.month.eqNullSafe(month)))),
  );
}

/** A balanced tree, so that centuries of months do not make a deep expression. */
function anyOf(conditions: readonly Expr<'boolean'>[]): Expr<'boolean'> {
  if (conditions.length <= 1) return conditions[0] ?? lit(false);
  const half = conditions.length >> 1;
  return anyOf(conditions.slice(0, half)).or(anyOf(conditions.slice(half)));
}

function add(some: Totals, others: Totals): Totals {
  return some
    .unionByName(others)
    .groupBy('year', 'month', 'category_id', 'product_id')
    .agg((c) => ({
      tot_sales: sum(c.tot_sales),
      tot_onlyview: sum(c.tot_onlyview),
      sales_rev: sum(c.sales_rev).cast(EXACT_REVENUE),
    }));
}

/** A double's shortest text is the decimal that it came from, if that had up to 15 digits. */
function exactRevenue(stored: Expr<'float64'>): Expr<typeof EXACT_REVENUE> {
  return stored.cast('string').cast(EXACT_REVENUE);
}

/** The next run has only the stored double to add to, so each revenue must survive as one. */
async function checkStorable(totals: Totals, signal: AbortSignal | undefined): Promise<void> {
  const [lossy] = await totals
    .filter((c) => exactRevenue(c.sales_rev.cast('float64')).ne(c.sales_rev))
    .limit(1)
    .toArray({ signal });
  if (!lossy) return;
  throw new DataError(
    'OVERFLOW',
    `The revenue of product ${lossy.product_id} in ${lossy.year}-${lossy.month}, ${lossy.sales_rev}, has more digits than ` +
      'sales_rev holds, so later files could not be added to it exactly. Run the job over all the files, not incrementally.',
    { column: 'sales_rev' },
  );
}
