// Order items in the layout of a Kafka feed of the public DataCo supply-chain data: 47 text fields
// under `data`, with about as many distinct values each as the real ones have, and `metadata`.
import { sqlName, sqlText } from '../duckdb.js';

/** SQL for a whole number below `limit` that depends only on `key` and `salt`. */
const draw = (key: string, salt: string, limit: number): string =>
  `(hash(${key}, ${sqlText(salt)}) % ${limit})::BIGINT`;

const oneOf = (key: string, values: readonly string[]): string =>
  `[${values.map(sqlText).join(', ')}][1 + ${draw(key, values[0]!, values.length)}]`;

/** One of `count` made-up names, from half of `length` to all of it. */
function name(key: string, salt: string, count: number, length: number): string {
  const choice = draw(key, salt, count);
  const letters = `translate(md5(${sqlText(salt)} || ${choice}), '0123456789', 'ilmnorstuy')`;
  return `left(${letters}, ${length} - ${choice} % ${Math.ceil(length / 2)})`;
}

/** The real amounts went through 32-bit floats, which gave them tails such as 13.10999966. */
const amount = (value: string): string => `round(round(${value}, 2)::FLOAT::DOUBLE, 8)`;

const date = (minutes: string): string =>
  `strftime(TIMESTAMP '2015-01-01' + to_minutes(${minutes}), '%-m/%-d/%Y %-H:%M')`;

const TOTAL = 'price * quantity * (1 - discount)';

const FIELDS: Readonly<Record<string, string>> = {
  'Category Name': name('category', 'category', 50, 20),
  'Customer City': name('customer', 'city', 563, 12),
  'Customer Country': oneOf('customer', ['EE. UU.', 'Puerto Rico']),
  'Customer Email': `'XXXXXXXXX'`,
  'Customer Fname': name('customer', 'first', 782, 8),
  'Customer Id': 'customer',
  'Customer Lname': name('customer', 'last', 1109, 10),
  'Customer Segment': oneOf('customer', ['Consumer', 'Corporate', 'Home Office']),
  'Customer State': `upper(${name('customer', 'state', 46, 2)})`,
  'Customer Street': `${draw('customer', 'house', 9999)} || ' ' || ${name('customer', 'street', 7458, 20)}`,
  'Customer Zipcode': `603 + 97 * ${draw('customer', 'zip', 995)}`,
  'Days for shipment (scheduled)': oneOf('sale', ['4', '2', '1', '0']),
  'Days for shipping (real)': 'days',
  'Delivery Status': oneOf('sale', ['Late delivery', 'Advance shipping', 'On time', 'Canceled']),
  'Department Id': '2 + category % 11',
  'Department Name': name('category % 11', 'department', 1000, 12),
  Latitude: `round(18 + ${draw('customer', 'latitude', 11250)} / 367.0, 8)`,
  Longitude: `round(-66 - ${draw('customer', 'longitude', 4487)} / 79.0, 8)`,
  Market: oneOf('city', ['LATAM', 'Europe', 'Pacific Asia', 'USCA', 'Africa']),
  'Order City': name('city', 'town', 100_000, 14),
  'Order Country': name('city', 'country', 164, 14),
  'Order Customer Id': 'customer',
  'Order Id': 'sale',
  'Order Item Discount Rate': amount('discount'),
  'Order Item Discount': amount('price * quantity * discount'),
  'Order Item Id': 'item',
  'Order Item Product Price': amount('price'),
  'Order Item Profit Ratio': amount('margin'),
  'Order Item Quantity': 'quantity',
  'Order Item Total': amount(TOTAL),
  'Order Profit Per Order': amount(`${TOTAL} * margin`),
  'Order Region': name('city', 'region', 23, 16),
  'Order State': name('city', 'province', 1089, 16),
  'Order Status': oneOf('sale', ['COMPLETE', 'PENDING_PAYMENT', 'PROCESSING', 'CLOSED', 'ON_HOLD']),
  'Order Zipcode': `CASE WHEN city % 7 = 0 THEN (10000 + 23 * city)::VARCHAR ELSE '' END`,
  'Product Card Id': '19 + 11 * product',
  'Product Category Id': 'category',
  'Product Description': `''`,
  'Product Image': `'http://images.example.com/' || ${name('product', 'product', 100_000, 32)}`,
  'Product Name': name('product', 'product', 100_000, 32),
  'Product Price': amount('price'),
  'Product Status': `'0'`,
  'Sales per customer': amount(TOTAL),
  Sales: amount('price * quantity'),
  'Shipping Mode': oneOf('sale', ['Standard Class', 'Second Class', 'First Class', 'Same Day']),
  'order date (DateOrders)': date('sale'),
  'shipping date (DateOrders)': date('sale + 1440 * days'),
};

/** A DuckDB query that gives the rows. The same count always gives the same rows. */
export function ordersQuery(rows: number): string {
  const data = Object.entries(FIELDS).map(([field, sql]) => `${sqlName(field)}: (${sql})::VARCHAR`);
  return `
    SELECT
      {${data.join(', ')}} AS data,
      {key: NULL, "offset": item, "partition": 0::BIGINT, time: 1711440337365 + 10 * item,
        topic: 'supply_chain_data'} AS metadata
    FROM (
      SELECT
        range AS item,
        item * 4 // 11 AS sale,
        ${draw('sale', 'customer', Math.ceil(rows / 9))} AS customer,
        ${draw('sale', 'destination', 3597)} AS city,
        ${draw('sale', 'days', 7)} AS days,
        floor(118 * pow(${draw('item', 'product', 1000)} / 1000, 3))::BIGINT AS product,
        ${draw('product', 'category', 50)} AS category,
        9.99 + 5 * ${draw('product', 'price', 75)} AS price,
        1 + ${draw('item', 'quantity', 5)} AS quantity,
        ${draw('item', 'discount', 18)} / 100 AS discount,
        0.5 - ${draw('item', 'margin', 162)} / 100 AS margin
      FROM range(${rows})
    )`;
}
