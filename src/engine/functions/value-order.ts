import type { Value } from '../plan/expressions.js';
import { type DataType, childTypes } from '../plan/types.js';

export type ValueOrder = (left: Value, right: Value) => number;

/** The engine's order, for single values. Null is below all else and equal to itself. */
export function valueOrder(type: DataType): ValueOrder {
  const compare = presentOrder(type) as ValueOrder;
  return (left, right) =>
    left === null || right === null
      ? Number(left !== null) - Number(right !== null)
      : compare(left, right);
}

function presentOrder(type: DataType): (left: never, right: never) => number {
  const children = childTypes(type).map(valueOrder);
  if (type.kind === 'struct') return sequenceOrder((index) => children[index]!);
  if (children.length > 0) return sequenceOrder(() => children[0]!);
  if (type.kind === 'binary')
    return (left: Uint8Array, right: Uint8Array) => Buffer.compare(left, right);
  if (type.kind === 'string') return compareCodePoints;
  return (left: number, right: number) => {
    if (left < right) return -1;
    return left > right ? 1 : Number(Number.isNaN(left)) - Number(Number.isNaN(right));
  };
}

function sequenceOrder(
  orderAt: (index: number) => ValueOrder,
): (left: Value[], right: Value[]) => number {
  return (left, right) => {
    for (let index = 0; index < left.length && index < right.length; index++) {
      const order = orderAt(index)(left[index]!, right[index]!);
      if (order !== 0) return order;
    }
    return left.length - right.length;
  };
}

/** Code points order as UTF-8 bytes do. JavaScript's own `<` compares UTF-16 units, which do not. */
function compareCodePoints(left: string, right: string): number {
  let index = 0;
  while (index < left.length && left[index] === right[index]) index++;
  return (left.codePointAt(index) ?? -1) - (right.codePointAt(index) ?? -1);
}

/** Something that a `Set` finds equal for values of one type exactly when the engine does. */
export function equalityKey(value: Value): unknown {
  if (typeof value !== 'object' || value === null) return value;
  return JSON.stringify(value, (_, part: unknown) =>
    typeof part === 'number' || typeof part === 'bigint' ? String(part) : part,
  );
}
