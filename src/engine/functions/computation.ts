// The two ways to compute a function whose result is null wherever an argument is.
//
// Most functions have an exact form in JavaScript, which defines them and raises their errors, and
// a kernel that computes the common rows and declines the others.
import { flatten, gather } from '../columns/gather.js';
import { type Selection, intersectMasks, selectionOf } from '../columns/masks.js';
import {
  type FlatVector,
  type Vector,
  dictionaryVector,
  flatVector,
  widthOf,
} from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import type { Value } from '../plan/expressions.js';
import { type DataType, isNested } from '../plan/types.js';
import { isConstant } from './constants.js';
import { readRows, writeRows } from './row-values.js';

/** Computes one row. No argument is null. */
export type RowFunction = (...values: never[]) => Value;

/** Returns the result's slots. It may run several kernels, but no other computation. */
export type Kernel = (args: readonly FlatVector[], length: number, arena: Arena) => Address;

/** A `Computation` whose result has no dictionary. */
export type FlatComputation = (args: readonly Vector[], length: number, arena: Arena) => FlatVector;

/** Computes every row in JavaScript. */
export function perRow(type: DataType, compute: RowFunction): FlatComputation {
  const computeAny = compute as (...values: Value[]) => Value;
  return (args, length, arena) => {
    const columns = args.map((arg) => readRows(arg, arena));
    const results = new Array<Value>(length);
    const values = new Array<Value>(columns.length);
    for (let row = 0; row < length; row++) {
      for (let index = 0; index < columns.length; index++) values[index] = columns[index]![row]!;
      results[row] = values.includes(null) ? null : computeAny(...values);
    }
    return writeRows(type, results, arena);
  };
}

/** Computes with a kernel, and with `exact` the rows that it declines. The type is not nested. */
export function withKernel(type: DataType, exact: RowFunction, kernel: Kernel): FlatComputation {
  const computeExactly = perRow(type, exact);
  return (args, length, arena) => {
    const declined = arena.filled(length, 0);
    kernels.beginDeclining(declined);
    const result = runKernel(type, kernel, args, length, arena);
    if (!kernels.anyRowDeclined()) return result;
    const rows = selectionOf(
      intersectMasks(declined, result.validity, length, arena),
      length,
      arena,
    );
    if (rows.count === 0) return result;
    const picked = args.map((arg) => gather(arg, rows, arena));
    return replaceRows(result, rows, computeExactly(picked, rows.count, arena), arena);
  };
}

/** Computes with a kernel that declines no row. The type is not nested. */
export function kernelOnly(type: DataType, kernel: Kernel): FlatComputation {
  return (args, length, arena) => runKernel(type, kernel, args, length, arena);
}

function runKernel(
  type: DataType,
  kernel: Kernel,
  args: readonly Vector[],
  length: number,
  arena: Arena,
): FlatVector {
  const flats = args.map((arg) => spread(arg, arena));
  const validity = flats.reduce(
    (mask, arg) => intersectMasks(mask, arg.validity, length, arena),
    0,
  );
  return flatVector(type, length, kernel(flats, length, arena), validity);
}

/** Allocates `bytes`, has `write` fill them, and returns their address. */
export function written(arena: Arena, bytes: number, write: (target: Address) => void): Address {
  const target = arena.allocate(bytes);
  write(target);
  return target;
}

/** As `flatten`, but quicker for a constant. */
export function spread(vector: Vector, arena: Arena): FlatVector {
  if (!isConstant(vector) || isNested(vector.type)) return flatten(vector, arena);
  const { type, length, entries } = vector;
  const validity = entries.validity && repeatSlot(1, entries.validity, length, arena);
  return flatVector(
    type,
    length,
    repeatSlot(widthOf(type), entries.values, length, arena),
    validity,
  );
}

function repeatSlot(width: number, slot: Address, length: number, arena: Arena): Address {
  return written(arena, length * width, (target) =>
    kernels.repeatSlot(width, slot, length, target),
  );
}

/** Applies a computation to one vector. A constant stays one, and is computed once. */
export function applyTo(vector: Vector, compute: FlatComputation, arena: Arena): Vector {
  if (!isConstant(vector)) return compute([vector], vector.length, arena);
  return dictionaryVector(compute([vector.entries], 1, arena), vector.indices, vector.length);
}

/** The vector's validity as a mask, even if no row is null. */
export function validRows({ validity, length }: FlatVector, arena: Arena): Address {
  return validity || arena.filled(length, 1);
}

export function invert(mask: Address, length: number, arena: Arena): Address {
  return written(arena, length, (target) => kernels.invertMask(mask, length, target));
}

export function unite(left: Address, right: Address, length: number, arena: Arena): Address {
  return written(arena, length, (target) => kernels.orMasks(left, right, length, target));
}

/** A copy of a vector that is not nested, with other values in the selected rows. */
function replaceRows(
  vector: FlatVector,
  { rows, count }: Selection,
  replacements: FlatVector,
  arena: Arena,
): FlatVector {
  const { type, length } = vector;
  const values = arena.copyOf(vector.values, length * widthOf(type));
  kernels.scatter(widthOf(type), replacements.values, rows, count, values);
  if (!replacements.validity) return flatVector(type, length, values, vector.validity);
  const validity = arena.copyOf(validRows(vector, arena), length);
  kernels.scatter(1, replacements.validity, rows, count, validity);
  return flatVector(type, length, values, validity);
}
