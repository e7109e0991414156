// Bringing a file's values to the table's types. A value arrives unchanged or its row is a bad one:
// nothing is rounded, cut or turned into a null.
import { flatten, itemsOf, nullUnless, nullVector } from '../../../engine/columns/gather.js';
import { parseText, whyNotParsed } from '../../../engine/columns/parse-text.js';
import { readValues } from '../../../engine/columns/values.js';
import {
  type FlatVector,
  type Vector,
  flatVector,
  sliceVector,
  widthOf,
} from '../../../engine/columns/vector.js';
import { caster } from '../../../engine/functions/casts/caster.js';
import { valueText } from '../../../engine/functions/casts/value-text.js';
import { asDecimalType, boundsOf } from '../../../engine/functions/numbers/exact.js';
import { JsonParser, bytesOfRow, soundRows } from '../../../engine/json/parser.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import { bytesAt, float64sAt, int32sAt, uint32sAt } from '../../../engine/memory/views.js';
import {
  type DataType,
  childTypes,
  formatType,
  isFloat,
  isInteger,
  isNested,
  sameType,
} from '../../../engine/plan/types.js';
import type { Conversion } from './file-plan.js';

/** Hears of a value that makes its row a bad one. `reason` is a clause. */
export type OnFault = (row: number, column: string, reason: string) => void;

export type Converter = (vector: Vector, arena: Arena, onFault: OnFault) => Vector;

export function converterFor(conversion: Conversion, timeZone: string): Converter {
  const { from, to } = conversion;
  if (sameType(from, to)) return (vector) => vector;
  if (from.kind === 'null') return ({ length }, arena) => nullVector(to, length, arena);
  if (conversion.children) return nestedConverter(conversion, timeZone);
  if (from.kind !== 'string') return scalarConverter(conversion, timeZone);
  return isNested(to) ? jsonConverter(conversion, timeZone) : textConverter(conversion, timeZone);
}

/**
 * Turns faults in the children of a struct, or in the `itemsOf` a list or map, into faults in its
 * rows. What lies under a null means nothing, so it is no fault.
 */
export function faultsWithin(parent: FlatVector, onFault: OnFault): OnFault {
  let rowOfItem: number[] | undefined;
  return (index, column, reason) => {
    const row = parent.type.kind === 'struct' ? index : (rowOfItem ??= rowsOfItems(parent))[index]!;
    if (!parent.validity || bytesAt(parent.validity + row, 1)[0]) onFault(row, column, reason);
  };
}

function rowsOfItems({ values, length }: FlatVector): number[] {
  const ranges = uint32sAt(values, length * 2);
  return Array.from({ length }, (_, row) => Array<number>(ranges[row * 2 + 1]!).fill(row)).flat();
}

function nestedConverter({ to, children = [] }: Conversion, timeZone: string): Converter {
  const types = childTypes(to);
  const parts = children.map(
    (child) => child && { index: child.index, convert: converterFor(child, timeZone) },
  );
  return (vector, arena, onFault) => {
    const flat = flatten(vector, arena);
    const { length, validity } = flat;
    const within = faultsWithin(flat, onFault);
    if (to.kind === 'struct') {
      const fields = parts.map((part, at) =>
        part
          ? part.convert(flat.children[part.index]!, arena, within)
          : nullVector(types[at]!, length, arena),
      );
      return flatVector(to, length, 0, validity, fields);
    }
    const ranges = arena.allocate(length * widthOf(to));
    kernels.layOutSpans(flat.values, length, 0, ranges);
    const items = parts[0]!.convert(itemsOf(flat, arena), arena, within);
    return flatVector(to, length, ranges, validity, [items]);
  };
}

function jsonConverter({ to, path }: Conversion, timeZone: string): Converter {
  const parser = new JsonParser(to, { timeZone });
  return (vector, arena, onFault) => {
    const parsed = parser.parse(flatten(vector, arena), arena);
    for (const [row, describe] of parsed.faults) {
      const { column, reason } = describe();
      onFault(row, column === undefined ? path : `${path}.${column}`, reason);
    }
    const { vector: values, faults } = parsed;
    return faults.size === 0 ? values : nullUnless(values, soundRows(parsed, arena), arena);
  };
}

function textConverter({ to, path }: Conversion, timeZone: string): Converter {
  // Whoever saved every column as text had only the empty text for a missing number.
  const rules = { mode: 'declared', timeZone, nullWords: [''] } as const;
  return (vector, arena, onFault) => {
    const texts = flatten(vector, arena);
    const { vector: values, failed } = parseText(texts, to, rules, arena);
    for (const row of int32sAt(failed.rows, failed.count)) {
      onFault(row, path, whyNotParsed(bytesOfRow(texts, row).toString(), to, rules));
    }
    return values;
  };
}

/** A value is exact if casting it back gives the same value. */
function scalarConverter({ from, to, path }: Conversion, timeZone: string): Converter {
  const forth = caster(from, to, { timeZone, orNull: true });
  if (holdsEvery(to, from)) return (vector, arena) => forth(flatten(vector, arena), arena);
  const back = caster(to, from, { timeZone, orNull: true });
  return (vector, arena, onFault) => {
    const before = flatten(vector, arena);
    const after = forth(before, arena);
    for (const row of changedRows(before, back(after, arena))) {
      const value = valueText(from, timeZone)(readValues(sliceVector(before, row, 1), arena)[0]!);
      const reason = `the ${formatType(from)} ${value} cannot be read as ${formatType(to)} exactly`;
      onFault(row, path, reason);
    }
    return after;
  };
}

export function holdsEvery(wide: DataType, narrow: DataType): boolean {
  if (wide.kind === 'string') return narrow.kind !== 'binary';
  if (isFloat(wide)) {
    const isShortInteger = isInteger(narrow) && narrow.kind !== 'int64';
    return wide.kind === 'float64' && (isShortInteger || isFloat(narrow));
  }
  if (![wide, narrow].every((type) => isInteger(type) || type.kind === 'decimal')) return false;
  const addedScale = asDecimalType(wide).scale - asDecimalType(narrow).scale;
  return addedScale >= 0 && boundsOf(narrow)[1] * 10n ** BigInt(addedScale) <= boundsOf(wide)[1];
}

/** The rows that are not null in `before`, and are null or different in `after`. */
function changedRows(before: FlatVector, after: FlatVector): number[] {
  const { type, length } = before;
  // Floats are compared as numbers, so that -0 equals 0. Bytes that are text at all are unchanged.
  const words = type.kind === 'binary' ? 0 : isFloat(type) ? 1 : widthOf(type) / 4;
  const [was, is] = [before, after].map(({ values }) =>
    (isFloat(type) ? float64sAt : int32sAt)(values, length * words),
  );
  const [wasPresent, isPresent] = [before, after].map(({ validity }) =>
    validity ? bytesAt(validity, length) : undefined,
  );
  const changed: number[] = [];
  for (let row = 0; row < length; row++) {
    if (wasPresent?.[row] === 0) continue;
    let isSame = isPresent?.[row] !== 0;
    for (let at = row * words; isSame && at < (row + 1) * words; at++) {
      isSame = was![at] === is![at] || Object.is(was![at], is![at]);
    }
    if (!isSame) changed.push(row);
  }
  return changed;
}
