// Compiled, never run. A line that ends in `// error: text` must fail with that text in its message.
import {
  type Columns,
  type DecimalSpec,
  type Expr,
  type Row,
  type UnknownSchema,
  type UnknownType,
  coalesce,
  col,
  concat,
  greatest,
  list,
  lit,
  mapFromLists,
  sequence,
  struct,
  when,
} from '../../../src/engine/frame/expressions/public.js';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<T>(expression: Expr<T>): {
  is<U>(..._: Same<T, U> extends true ? [] : [actual: T]): void;
};

type Shop = {
  id: 'int64';
  small: 'int8';
  count: 'int32';
  ratio: 'float32';
  price: 'double';
  cost: 'decimal(10,2)';
  name: 'string';
  paid: 'boolean';
  day: 'date';
  time: 'timestamp';
  buyer: { struct: { name: 'string'; age: 'int32' } };
  lines: { list: { struct: { sku: 'int64' } } };
  sizes: { list: 'int32' };
  tags: { map: ['string', 'decimal(3,1)'] };
};
declare const c: Columns<Shop>;
declare const someNumber: number;

// Arithmetic widens as the engine does.
typeOf(c.small.add(c.small)).is<'int8'>();
typeOf(c.small.add(1)).is<'int32'>();
typeOf(c.count.multiply(c.id)).is<'int64'>();
typeOf(c.count.add(1n)).is<'int64'>();
typeOf(c.count.add(0.5)).is<'float64'>();
typeOf(c.count.add(null)).is<'int32'>();
typeOf(c.id.add(someNumber)).is<'int64' | 'float64'>();
typeOf(c.id.add(5_000_000_000)).is<'int64' | 'float64'>();
typeOf(c.ratio.add(c.ratio)).is<'float32'>();
typeOf(c.ratio.add(1)).is<'float64'>();
typeOf(c.count.divide(2)).is<'float64'>();
typeOf(c.cost.multiply(c.count)).is<DecimalSpec>();
typeOf(c.cost.divide(3)).is<DecimalSpec>();
typeOf(c.cost.add(c.price)).is<'float64'>();
typeOf(c.cost.round(1)).is<DecimalSpec>();
typeOf(c.price.floor()).is<'int64'>();
typeOf(c.price.cast('decimal(18,6)')).is<'decimal(18,6)'>();

// Choices take the type that holds every branch.
typeOf(c.id.fillNull(0)).is<'int64'>();
typeOf(c.day.fillNull('2020-01-01')).is<'date'>();
typeOf(c.cost.fillNull('123456789012.00')).is<DecimalSpec>();
typeOf(coalesce(c.count, c.id, 0)).is<'int64'>();
typeOf(greatest(c.day, c.time)).is<'timestamp'>();
typeOf(when(c.paid, 'yes').when(c.price.gt(0), c.name).otherwise(null)).is<'string'>();
typeOf(when(c.paid, null).otherwise(c.price)).is<'double'>();
typeOf(when(c.paid, 1).otherwise(1.5)).is<'float64'>();
typeOf(when(c.paid, c.cost)).is<'decimal(10,2)'>();

// Times, strings and nested values.
typeOf(c.day.addTime(1, 'month')).is<'date'>();
typeOf(c.day.addTime(1, 'hour')).is<'timestamp'>();
typeOf(c.name.split(/,/).get(0).length()).is<'int32'>();
typeOf(concat(c.name, ' ', c.name)).is<'string'>();
typeOf(
  c.name
    .fromJson({ struct: { a: { list: 'date' } } })
    .field('a')
    .get(0),
).is<'date'>();
typeOf(c.buyer.field('age')).is<'int32'>();
typeOf(c.lines.field('sku').listMax()).is<'int64'>();
typeOf(c.tags.get('a')).is<'decimal(3,1)'>();
typeOf(struct({ a: c.id, b: 1 }).field('b')).is<'int32'>();
typeOf(list(c.count, c.id).get(0)).is<'int64'>();
typeOf(concat(c.sizes, list(c.id)).get(0)).is<'int64'>();
typeOf(sequence(1, c.id).get(0)).is<'int64'>();
typeOf(mapFromLists(list('a'), list(c.day)).mapValues().get(0)).is<'date'>();
typeOf(lit(new Date())).is<'timestamp'>();
typeOf(lit('1.5', 'decimal(2,1)')).is<'decimal(2,1)'>();
c.sizes.contains(1).and(c.name.contains('a')).or(c.day.between('2020-01-01', new Date()));
c.name.isIn(new Set(['a', 'b'])).and(c.cost.gt('0.05'));

// A column of unknown type allows every method.
declare const anything: Columns<UnknownSchema>;
anything.whatever.year().add(anything.other);
typeOf(col('a').add(1)).is<UnknownType>();
typeOf(col('a').field('b').get(0).upper()).is<'string'>();
typeOf(col('a').get('key').contains(1)).is<'boolean'>();
typeOf(col('a').truncate('day').eq(col('b')).and(col('d'))).is<'boolean'>();
typeOf(c.count.add(col('a'))).is<UnknownType>();
typeOf(coalesce(col('a'), 0)).is<UnknownType>();

// Rows have the JavaScript forms of their columns.
export const rowIsRight: Same<
  Row<Pick<Shop, 'id' | 'cost' | 'day' | 'lines' | 'tags'>>,
  {
    id: bigint | null;
    cost: string | null;
    day: Date | null;
    lines: ({ sku: bigint | null } | null)[] | null;
    tags: Map<string, string | null> | null;
  }
> = true;
export const unknownRowIsRight: Same<Row<UnknownSchema>[string], unknown> = true;

c.prise.gt(0); // error: Did you mean 'price'?
c.name.add(1); // error: Type '"string"' is not assignable to type 'NumericType'
c.price.add('1'); // error: is not assignable to parameter of type 'NumericInput'
c.price.year(); // error: Type '"double"' is not assignable to type 'TimeType'
c.price.upper(); // error: Type '"double"' is not assignable to type '"string"'
c.name.eq(1); // error: is not assignable to parameter of type 'StringInput'
c.price.gt(c.name); // error: 'Expr<"string">' is not assignable to parameter of type 'NumericInput'
c.paid.and(c.count); // error: is not assignable to parameter of type 'BooleanInput'
c.name.isIn('abc'); // error: Argument of type 'string'
c.buyer.field('nam'); // error: '"nam"' is not assignable to parameter of type '"name" | "age"'
c.tags.get(1); // error: is not assignable to parameter of type 'StringInput'
c.time.truncate('decade'); // error: '"decade"' is not assignable
c.price.cast('integer'); // error: '"integer"' is not assignable to parameter of type 'TypeSpec'
coalesce(c.count, 'none'); // error: is not assignable to parameter of type 'NumericInput'
when(c.paid, 'yes').otherwise(0); // error: is not assignable to parameter of type 'StringInput'
