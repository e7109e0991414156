import {
  col,
  countIf,
  DataError,
  type DataFrame,
  denseRank,
  type Engine,
  type RowCheck,
  sum,
} from '../api.js';
import { writeTable } from './destination.js';
import { type Intake, takeInput } from './intake.js';
import { checkJobOptions, type JobOptions, type JobSummary, wrongCall } from './job.js';
import { addToStoredTotals, EXACT_REVENUE, type Totals } from './product-totals.js';

/** The options of `productRanks`. */
export interface ProductRanksOptions extends JobOptions {
  /** `month`, the default, ranks each month of a category apart. `category` ranks across months. */
  readonly rankWithin?: 'month' | 'category';
}

const EVENTS = {
  event_time: 'timestamp',
  event_type: 'string',
  product_id: 'int64',
  category_id: 'int64',
  price: 'float64',
} as const;

/** The order of the columns in a file with no header. */
const EVENT_COLUMNS = [
  'event_time',
  'event_type',
  'product_id',
  'category_id',
  'category_code',
  'brand',
  'price',
  'user_id',
  'user_session',
];

// Floating-point sums depend on the order of the additions, which would break ties at random.
const EXACT_PRICE = 'decimal(18,6)';
const PRICE_LIMIT = 1e12;

/**
 * Ranks the products of each category by month, from shop events, into a table that is partitioned
 * by year and month. The default mode is `error`.
 *
 * @example
 * ```ts
 * const { outputs } = await productRanks(engine, { input: 'events/', output: 'ranks/' });
 * ```
 */
export async function productRanks(
  engine: Engine,
  options: ProductRanksOptions,
): Promise<JobSummary> {
  checkJobOptions(options, ['rankWithin']);
  const { output, rankWithin = 'month', compression, read, signal } = options;
  if (rankWithin !== 'month' && rankWithin !== 'category') {
    throw wrongCall('The rankWithin option must be "month" or "category".');
  }
  const partitionBy = ['year', 'month'] as const;

  const write = async (intake: Intake, totals: Totals) => {
    const { increment, counted } = intake;
    if (!increment) {
      const layout = { defaultMode: 'error', partitionBy, guardsTable: false } as const;
      return writeTable(ranked(totals, rankWithin), options, intake, layout);
    }
    const stored = increment.outputExists ? output : undefined;
    const update = {
      partitionBy,
      compression,
      mode: 'overwrite-partitions',
      increment,
      signal,
    } as const;
    return addToStoredTotals(
      engine,
      totals,
      { stored, allMonths: rankWithin === 'category', counted },
      async (sums) => [await ranked(sums, rankWithin).writeParquet(output, update)],
    );
  };

  const take = async (intake: Intake) => {
    const events = (checks?: typeof checkPrice) =>
      engine.read(intake.paths, { columnNames: EVENT_COLUMNS, ...read, schema: EVENTS, checks });
    if (read?.rejects !== undefined) return write(intake, totalsOf(events(checkPrice)));
    // The cast fails on the same prices at no extra cost. Only then does the check look for the line.
    return write(intake, totalsOf(events())).catch(async (error: unknown) => {
      const isPrice = error instanceof DataError && error.column === 'price';
      if (isPrice) await events(checkPrice).count({ signal });
      throw error;
    });
  };
  return takeInput(engine, options, [output], take, { rankWithin });
}

function checkPrice(): RowCheck[] {
  const condition = col('price').abs().lt(PRICE_LIMIT).or(col('event_type').ne('purchase'));
  const reason =
    'a purchase has a price that is NaN, infinite, or 10^12 or more, so revenue cannot be summed ' +
    'exactly. If that stands for a missing price in a CSV file, list it in the nullValues option';
  return [{ condition, column: 'price', reason }];
}

function totalsOf(events: DataFrame<typeof EVENTS>): Totals {
  return events
    .filter((c) => c.event_type.ne('cart'))
    .groupBy((c) => ({
      year: c.event_time.year(),
      month: c.event_time.month(),
      category_id: c.category_id,
      product_id: c.product_id,
    }))
    .agg((c) => ({
      tot_sales: countIf(c.event_type.eq('purchase')),
      tot_onlyview: countIf(c.event_type.eq('view')),
      sales_rev: sum(c.price.cast(EXACT_PRICE)).where(c.event_type.eq('purchase')),
    }))
    .withColumns((c) => ({ sales_rev: c.sales_rev.fillNull(0).cast(EXACT_REVENUE) }));
}

function ranked(totals: Totals, within: 'month' | 'category') {
  return totals.withColumns((c) => {
    const partitionBy = within === 'month' ? [c.year, c.month, c.category_id] : [c.category_id];
    return {
      sales_rev: c.sales_rev.cast('float64'),
      rank_by_revenue: denseRank().over({ partitionBy, orderBy: c.sales_rev.desc() }),
      rank_by_sales: denseRank().over({ partitionBy, orderBy: c.tot_sales.desc() }),
    };
  });
}
