// Shop events in the layout of the public REES46 files: in time order, mostly views, with a few
// very popular products, sessions that interleave, and prices that change now and then.
import { closeSync, openSync, writeSync } from 'node:fs';
import { Random } from './random.js';

export interface EventOptions {
  readonly rows: number;
  /** Puts every field in double quotes, as some exporters do. */
  readonly quoted?: boolean;
  readonly products?: number;
  readonly categories?: number;
}

/** The columns in file order, with DuckDB's names for their types. */
export const EVENT_COLUMNS = {
  event_time: 'TIMESTAMP',
  event_type: 'VARCHAR',
  product_id: 'BIGINT',
  category_id: 'BIGINT',
  category_code: 'VARCHAR',
  brand: 'VARCHAR',
  price: 'DOUBLE',
  user_id: 'BIGINT',
  user_session: 'VARCHAR',
} as const;

const START = Date.UTC(2019, 9, 1) / 1000;
const SECONDS = Date.UTC(2019, 11, 1) / 1000 - START;
const OPEN_SESSIONS = 1000;
const ROWS_PER_WRITE = 400;
const DEPARTMENTS = ['electronics', 'appliances', 'computers', 'furniture', 'apparel', 'kids'];
const HEX_GROUPS = Array.from({ length: 2 ** 16 }, (_, n) => n.toString(16).padStart(4, '0'));

/** Joins values as neighbouring fields of a row. */
type Fields = (...values: readonly (string | number | bigint)[]) => string;

interface Product {
  /** The fields from `product_id` to `brand`. */
  readonly identity: string;
  readonly listPrice: number;
  price: string;
}

interface Session {
  /** The fields `user_id` and `user_session`. */
  readonly identity: string;
  product: Product;
}

/** Writes two months of events as CSV. The same options always give the same bytes. */
export function writeEventsCsv(path: string, options: EventOptions): void {
  const file = openSync(path, 'w');
  try {
    for (const text of generateEvents(options)) writeSync(file, text, null, 'latin1');
  } finally {
    closeSync(file);
  }
}

function* generateEvents(options: EventOptions): Generator<string> {
  const random = new Random(1);
  const fields: Fields = options.quoted
    ? (...values) => `"${values.join('","')}"`
    : (...values) => values.join(',');
  const popularProduct = random.skewed(makeCatalogue(random, fields, options));
  const openSession = (): Session => ({
    identity: fields(512_000_000 + random.below(5_000_000), uuid(random)),
    product: popularProduct(),
  });
  const sessions = Array.from({ length: OPEN_SESSIONS }, openSession);
  const [view, cart, purchase] = [fields('view'), fields('cart'), fields('purchase')];

  let text = `${fields(...Object.keys(EVENT_COLUMNS))}\n`;
  const formatTime = timeFormatter();
  let second = -1;
  let time = '';
  for (let row = 0; row < options.rows; row++) {
    const now = START + Math.floor((row / options.rows) * SECONDS);
    if (now !== second) time = fields(formatTime((second = now)));

    const slot = random.below(OPEN_SESSIONS);
    if (random.chance(0.22)) sessions[slot] = openSession();
    else if (random.chance(0.75)) sessions[slot]!.product = popularProduct();
    const { product, identity } = sessions[slot]!;
    if (random.chance(0.005)) {
      product.price = fields((product.listPrice * (0.8 + 0.3 * random.fraction())).toFixed(2));
    }

    const luck = random.fraction();
    const type = luck < 0.945 ? view : luck < 0.982 ? cart : purchase;
    text += `${time},${type},${product.identity},${product.price},${identity}\n`;
    if (row % ROWS_PER_WRITE === 0) {
      yield text;
      text = '';
    }
  }
  yield text;
}

function makeCatalogue(random: Random, fields: Fields, options: EventOptions): Product[] {
  const { products = 160_000, categories = 640 } = options;
  const brands = Array.from({ length: 3500 }, () => random.word(2 + random.below(3)));
  const popularBrand = random.skewed(brands);
  const popularCategory = random.skewed(
    Array.from({ length: categories }, (_, index) => ({
      id: 2053013552000000000n + BigInt(index * 2 ** 24 + random.below(2 ** 24)),
      code: random.chance(0.32)
        ? ''
        : `${random.pick(DEPARTMENTS)}.${random.word(3)}.${random.word(4)}`,
    })),
  );
  const unusedIds = Array.from({ length: products }, (_, n) => 1e6 + n * 370 + random.below(370));
  return Array.from({ length: products }, () => {
    // Ids are drawn in random order, so that an id says nothing about popularity.
    const drawn = random.below(unusedIds.length);
    const id = unusedIds[drawn]!;
    unusedIds[drawn] = unusedIds.at(-1)!;
    unusedIds.pop();

    const category = popularCategory();
    const brand = random.chance(0.14) ? '' : popularBrand();
    const listPrice = Math.exp(4 * (random.fraction() + random.fraction()));
    return {
      identity: fields(id, category.id, category.code, brand),
      listPrice,
      price: fields(listPrice.toFixed(2)),
    };
  });
}

/** Formats rising times. A `Date` is slow, so one is made only when the minute changes. */
function timeFormatter(): (second: number) => string {
  let minute = -1;
  let prefix = '';
  return (second) => {
    if (minute !== Math.floor(second / 60)) {
      minute = Math.floor(second / 60);
      prefix = new Date(second * 1000).toISOString().slice(0, 17).replace('T', ' ');
    }
    return `${prefix}${String(second % 60).padStart(2, '0')} UTC`;
  };
}

function uuid(random: Random): string {
  const hex = (): string => random.pick(HEX_GROUPS);
  return `${hex()}${hex()}-${hex()}-${hex()}-${hex()}-${hex()}${hex()}${hex()}`;
}
