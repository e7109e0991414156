// Usage: node polars-product-ranks.js OUTPUT INPUT
import { mkdirSync } from 'node:fs';
import pl from 'nodejs-polars';

const [output, input] = process.argv.slice(2);

function scanEvents() {
  if (!input.endsWith('.csv')) {
    return pl.scanParquet(input.endsWith('.parquet') ? input : `${input}/**/*.parquet`);
  }
  const time = pl.col('event_time').str.strptime(pl.Datetime, '%Y-%m-%d %H:%M:%S UTC');
  return pl.scanCSV(input).withColumns(time);
}

const is = (type) => pl.col('event_type').eq(pl.lit(type));
const rankBy = (name) =>
  pl.col(name).rank('dense', true).over('year', 'month', 'category_id').cast(pl.Int32);
// Whole millionths add up exactly, in any order.
const millionths = pl.col('price').mul(1e6).round(0).cast(pl.Int64);

const ranks = scanEvents()
  .filter(pl.col('event_type').neq(pl.lit('cart')))
  .select(
    pl.col('event_time').dt.year().alias('year'),
    pl.col('event_time').dt.month().alias('month'),
    'category_id',
    'product_id',
    is('purchase').alias('tot_sales'),
    is('view').alias('tot_onlyview'),
    millionths.mul(is('purchase').cast(pl.Int64)).alias('sales_rev'),
  )
  .groupBy(['year', 'month', 'category_id', 'product_id'])
  .agg(
    pl.col('tot_sales').sum().cast(pl.Int64),
    pl.col('tot_onlyview').sum().cast(pl.Int64),
    pl.col('sales_rev').sum(),
  )
  .withColumns(
    pl.col('sales_rev').cast(pl.Float64).div(1e6).round(6),
    rankBy('sales_rev').alias('rank_by_revenue'),
    rankBy('tot_sales').alias('rank_by_sales'),
  )
  .collectSync({ engine: 'streaming' });

for (const part of ranks.partitionBy(['year', 'month'], false, true)) {
  const folder = `${output}/year=${part.getColumn('year').get(0)}/month=${part.getColumn('month').get(0)}`;
  mkdirSync(folder, { recursive: true });
  part.drop('year', 'month').writeParquet(`${folder}/part.parquet`, { compression: 'snappy' });
}
