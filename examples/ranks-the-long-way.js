// The main job as it is often written for Spark: two aggregations of cached events, and a join.
//
//   npx heddle run ./examples/ranks-the-long-way.js --input events.csv --output ranks/
import { count, denseRank, sum } from 'heddle';

const KEYS = /** @type {const} */ (['year', 'month', 'category_id', 'product_id']);

/** @type {import('heddle').Script} */
export default function ranks(engine, { input, output, mode }) {
  const events = engine
    .read(input, {
      schema: {
        event_time: 'timestamp',
        event_type: 'string',
        product_id: 'int64',
        category_id: 'int64',
        price: 'double',
      },
    })
    .filter((c) => c.event_type.ne('cart'))
    .withColumns((c) => ({ year: c.event_time.year(), month: c.event_time.month() }))
    .persist();

  const views = events
    .groupBy(...KEYS)
    .agg((c) => ({ tot_onlyview: count().where(c.event_type.eq('view')) }));
  const sales = events
    .filter((c) => c.event_type.eq('purchase'))
    .groupBy(...KEYS)
    .agg((c) => ({ tot_sales: count(), revenue: sum(c.price.cast('decimal(18,6)')) }));

  return views
    .join(sales, {
      how: 'left',
      // A product with no category still has its sales.
      on: (v, s) => KEYS.map((key) => v[key].eqNullSafe(s[key])).reduce((a, b) => a.and(b)),
    })
    .fillNulls({ tot_sales: 0, revenue: 0 })
    .select((c) => {
      const partitionBy = [c.year, c.month, c.category_id];
      return {
        ...Object.fromEntries(KEYS.map((key) => [key, c[key]])),
        tot_sales: c.tot_sales,
        tot_onlyview: c.tot_onlyview,
        sales_rev: c.revenue.cast('double'),
        rank_by_revenue: denseRank().over({ partitionBy, orderBy: c.revenue.desc() }),
        rank_by_sales: denseRank().over({ partitionBy, orderBy: c.tot_sales.desc() }),
      };
    })
    .writeParquet(String(output), { partitionBy: ['year', 'month'], mode });
}
