// Which casts there are, and which of them can fail.
import type { CallOptions } from '../../plan/expressions.js';
import {
  type DataType,
  childTypes,
  isFloat,
  isNested,
  isNumeric,
  sameType,
} from '../../plan/types.js';
import type { Semantics } from '../function.js';
import { boundsOf, fitsType, rescale, scaleOf } from '../numbers/exact.js';
import { isTime } from '../times/calendar.js';
import { zoneOptions } from '../times/zones.js';

/** True if the types are nested alike, and `test` holds for each pair of types inside them. */
function insideBoth(
  from: DataType,
  to: DataType,
  test: (from: DataType, to: DataType) => boolean,
): boolean {
  const [sources, targets] = [childTypes(from), childTypes(to)];
  return (
    from.kind === to.kind &&
    sources.length === targets.length &&
    sources.every((source, index) => test(source, targets[index]!))
  );
}

export function canCast(from: DataType, to: DataType): boolean {
  if (from.kind === 'null' || to.kind === 'string' || sameType(from, to)) return true;
  if (isNested(from) || isNested(to)) return insideBoth(from, to, canCast);
  if (from.kind === 'string') return to.kind !== 'null';
  if (isTime(from) && isTime(to)) return true;
  const meetsNumbers = (type: DataType): boolean =>
    isNumeric(type) || type.kind === 'boolean' || type.kind === 'timestamp';
  return (isNumeric(from) && meetsNumbers(to)) || (meetsNumbers(from) && isNumeric(to));
}

export function castNeverFails(from: DataType, to: DataType): boolean {
  if (from.kind === 'null' || sameType(from, to)) return true;
  if (to.kind === 'string') return from.kind !== 'binary';
  if (isNested(from)) return insideBoth(from, to, castNeverFails);
  if (from.kind === 'string') return to.kind === 'binary';
  if (isFloat(to) || to.kind === 'boolean') return true;
  // A date beyond the 290,000 years that timestamps span is not worth giving up pruning for.
  if (isTime(from)) return isTime(to) || to.kind === 'int64';
  if (isFloat(from) || to.kind === 'timestamp') return false;
  const extremes = from.kind === 'boolean' ? [1n] : boundsOf(from);
  return extremes.every((unscaled) =>
    fitsType(rescale({ unscaled, scale: scaleOf(from) }, scaleOf(to)), to),
  );
}

function hasTimestamp(type: DataType): boolean {
  return type.kind === 'timestamp' || childTypes(type).some(hasTimestamp);
}

export function castOptions(from: DataType, to: DataType, semantics: Semantics): CallOptions {
  return { to, ...((hasTimestamp(from) || hasTimestamp(to)) && zoneOptions(semantics)) };
}
