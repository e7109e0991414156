// Shop events to feed to product-ranks, and what DuckDB makes of them.
import { readFileSync, writeFileSync } from 'node:fs';
import { EVENT_COLUMNS, writeEventsCsv } from '../../bench/generators/events.js';
import { duckRows } from '../support/duckdb.js';

export const HEADER = Object.keys(EVENT_COLUMNS).join(',');

export function event({
  time = '2019-10-01 00:00:00 UTC',
  type = 'purchase',
  product = 1,
  category = 7,
  price = '1.00',
} = {}) {
  return `${time},${type},${product},${category},a.b,brand,${price},5,session`;
}

export function writeEvents(path, lines) {
  writeFileSync(path, [HEADER, ...lines, ''].join('\n'));
  return path;
}

/** Writes events with so few products that many are bought often, and returns their lines. */
export function generateEvents(path, rows) {
  writeEventsCsv(path, { rows, products: 60, categories: 4 });
  return readFileSync(path, 'utf8').trimEnd().split('\n').slice(1);
}

/** The rows of an output. The columns are the file's, and then `month` and `year`. */
export function storedRanks(output, columns = '*') {
  return duckRows(
    `SELECT ${columns} FROM read_parquet('${output}/**/*.parquet', hive_types = {year: int, month: int}) ORDER BY ALL`,
  );
}

export function expectedRanks(inputs, within = 'year, month, category_id') {
  const types = JSON.stringify({
    ...EVENT_COLUMNS,
    event_time: 'TIMESTAMPTZ',
    price: 'DECIMAL(18, 6)',
  });
  return duckRows(`
    SELECT category_id, product_id, sales, views, revenue::VARCHAR::DOUBLE,
      (dense_rank() OVER (PARTITION BY ${within} ORDER BY revenue DESC))::INT,
      (dense_rank() OVER (PARTITION BY ${within} ORDER BY sales DESC))::INT,
      month::INT, year::INT
    FROM (
      SELECT year(event_time) AS year, month(event_time) AS month, category_id, product_id,
        count(*) FILTER (event_type = 'purchase') AS sales,
        count(*) FILTER (event_type = 'view') AS views,
        coalesce(sum(price) FILTER (event_type = 'purchase'), 0) AS revenue
      FROM read_csv([${[inputs].flat().map((path) => `'${path}'`)}], header = true, auto_detect = false, columns = ${types})
      WHERE event_type <> 'cart'
      GROUP BY ALL)
    ORDER BY ALL`);
}
