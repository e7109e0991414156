import { valueText } from '../../../engine/functions/casts/value-text.js';
import { absolute, formatDecimal } from '../../../engine/functions/numbers/exact.js';
import type { Value } from '../../../engine/plan/expressions.js';
import type { DataType, DecimalType } from '../../../engine/plan/types.js';
import { quoteText } from './spelling.js';
import { cast, invoke, structOf } from './syntax.js';

const SUFFIXES = { int8: 'Y', int16: 'S', int32: '', int64: 'L', float32: 'F', float64: 'D' };

/** A constant, as an expression that has exactly its type in Spark, in any time zone. */
export function literalSql(value: Value, type: DataType): string {
  if (type.kind === 'null') return 'NULL';
  if (value === null) return cast('NULL', type);
  switch (type.kind) {
    case 'boolean':
      return value ? 'TRUE' : 'FALSE';
    case 'int8':
    case 'int16':
    case 'int32':
    case 'int64':
      return `${value as number | bigint}${SUFFIXES[type.kind]}`;
    case 'float32':
    case 'float64': {
      const text = valueText(type)(value);
      const isPlain = Number.isFinite(value) && !Object.is(value, -0);
      return isPlain ? `${value as number}${SUFFIXES[type.kind]}` : cast(quoteText(text), type);
    }
    case 'decimal':
      return decimalSql(value as bigint, type);
    case 'string':
      return quoteText(value as string);
    case 'binary':
      return `X'${Buffer.from(value as Uint8Array).toString('hex')}'`;
    case 'date':
    case 'timestamp':
      return timeSql(value as number | bigint, type);
    case 'struct':
      return structOf(
        type.fields.map((field, at) => [
          field.name,
          literalSql((value as Value[])[at]!, field.type),
        ]),
      );
    case 'list':
      return collection(
        'array',
        type,
        (value as Value[]).map((item) => literalSql(item, type.item)),
      );
    case 'map':
      return collection(
        'map',
        type,
        (value as [Value, Value][]).flatMap(([key, item]) => [
          literalSql(key, type.key),
          literalSql(item, type.value),
        ]),
      );
  }
}

function decimalSql(unscaled: bigint, type: DecimalType): string {
  const text = `${formatDecimal(unscaled, type.scale)}BD`;
  const digits = Math.max(String(absolute(unscaled)).length, type.scale);
  return digits === type.precision ? text : cast(text, type);
}

function timeSql(count: number | bigint, type: DataType): string {
  const text = valueText(type)(count);
  const hasCommonYear = /^\d{4}-/.test(text);
  if (type.kind === 'date')
    return hasCommonYear ? `DATE '${text}'` : `date_from_unix_date(${count})`;
  return hasCommonYear ? `TIMESTAMP '${text}Z'` : `timestamp_micros(${count}L)`;
}

function collection(name: string, type: DataType, items: readonly string[]): string {
  return items.length > 0 ? invoke(name, ...items) : cast(`${name}()`, type);
}
