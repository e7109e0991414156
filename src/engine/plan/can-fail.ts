import { scalarFunction } from '../functions/registry.js';
import { type Expression, nodesOf } from './expressions.js';

/** Whether some row could make an expression raise an error, such as an overflow. */
export function canFail(expression: Expression): boolean {
  return nodesOf(expression).some((node) => {
    if (node.kind !== 'call') return false;
    const { neverFails } = scalarFunction(node.name);
    return !(typeof neverFails === 'function' ? neverFails(node) : neverFails);
  });
}
