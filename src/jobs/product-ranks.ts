import { countIf, DataError, denseRank, type Engine, type Paths, sum } from '../api.js';
import { takeInput } from './intake.js';
import { checkJobOptions, type JobOptions, type JobSummary, wrongCall } from './job.js';
import { addToStoredTotals, EXACT_REVENUE, type Totals } from './product-totals.js';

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
  const { output, rankWithin = 'month', mode, compression, signal } = options;
  if (rankWithin !== 'month' && rankWithin !== 'category') {
    throw wrongCall('The rankWithin option must be "month" or "category".');
  }
  const layout = { partitionBy: ['year', 'month'], compression } as const;

  return takeInput(engine, options, [output], async ({ paths, increment, counted }) => {
    const totals = totalsOf(engine, paths, options.read);
    if (!increment) {
      return [
        await ranked(totals, rankWithin).writeParquet(output, { ...layout, mode, ...counted }),
      ];
    }
    const stored = increment.outputExists ? output : undefined;
    const update = { ...layout, mode: 'overwrite-partitions', increment, signal } as const;
    return addToStoredTotals(
      engine,
      totals,
      { stored, allMonths: rankWithin === 'category', counted },
      async (sums) => [await ranked(sums, rankWithin).writeParquet(output, update)],
    );
  }).catch(explainPrice);
}

/** A failed cast advises `tryCast`, which is no help to somebody who only runs the job. */
function explainPrice(error: unknown): never {
  if (!(error instanceof DataError) || error.column !== 'price') throw error;
  const { code, column, file } = error;
  throw new DataError(
    code,
    `A purchase in ${file ?? 'the input'} has a price that is NaN, infinite, or 10^12 or more, so ` +
      'revenue cannot be summed exactly. Correct the price. If it stands for a missing one in a ' +
      'CSV file, list its spelling in the nullValues option.',
    { column, cause: error, ...(file !== undefined && { file }) },
  );
}

function totalsOf(engine: Engine, input: Paths, read: JobOptions['read']): Totals {
  return engine
    .read(input, { columnNames: EVENT_COLUMNS, ...read, schema: EVENTS })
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
