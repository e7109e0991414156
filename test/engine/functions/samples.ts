import fc from 'fast-check';
import { parseType } from '../../../src/engine/frame/type-spec.js';
import { boundsOf, storedAs } from '../../../src/engine/functions/numbers/exact.js';
import { isFloat, isNumeric } from '../../../src/engine/plan/types.js';
import { seeded, valueOf } from '../../support/arbitraries.js';

const SPECIAL_FLOATS = [
  NaN,
  -0,
  0,
  Infinity,
  -Infinity,
  0.5,
  -2.5,
  2.675,
  1e-3,
  1e7,
  2 ** 53,
  2 ** 63,
  1e300,
];

/** Few letters, of one to four bytes, so that strings often hold and equal one another. */
export function words(maxLength, letters = 'aab é한😀B') {
  return fc.string({ unit: fc.constantFrom(...letters), maxLength, size: 'max' });
}

export function between(min, max) {
  return fc.integer({ min, max });
}

/** Values of every size, with the edges of the type, powers of ten and ties well represented. */
function wholeNumbers(type) {
  const [least, most] = boundsOf(type);
  const digits = String(most).length;
  const sized = between(0, digits).chain((size) =>
    fc.bigInt(-(10n ** BigInt(size)), 10n ** BigInt(size)),
  );
  const round = fc
    .tuple(between(-25, 25), between(0, digits))
    .map(([lead, zeros]) => BigInt(lead) * 10n ** BigInt(zeros));
  const edges = fc.constantFrom(
    0n,
    1n,
    -1n,
    least,
    most,
    2n ** 31n,
    -(2n ** 63n),
    2n ** 63n,
    2n ** 64n,
    -(2n ** 64n),
  );
  return fc
    .oneof(sized, sized, round, edges)
    .map((value) => storedAs(value < least ? least : value > most ? most : value, type));
}

function interesting(type) {
  if (isFloat(type)) {
    const short = fc
      .tuple(between(-2e9, 2e9), between(-12, 5))
      .map(([digits, power]) => Number(`${digits}e${power}`));
    const ties = fc
      .tuple(between(-9999, 9999), between(1, 7))
      .map(([digits, places]) => Number(`${digits}5e-${places}`));
    return fc
      .oneof(fc.constantFrom(...SPECIAL_FLOATS), short, ties, fc.double())
      .map(type.kind === 'float32' ? Math.fround : Number);
  }
  if (isNumeric(type)) return wholeNumbers(type);
  if (type.kind === 'string')
    return fc.oneof(words(3), words(40), words(40, 'abZ '), valueOf(type));
  if (type.kind === 'date')
    return fc.oneof(between(-400, 400), between(18_200, 18_400), valueOf(type));
  if (type.kind === 'timestamp') {
    const nearMidnight = fc
      .tuple(between(-800, 20_000), between(-1, 1))
      .map(([days, micros]) => BigInt(days) * 86_400_000_000n + BigInt(micros));
    return fc.oneof(nearMidnight, fc.bigInt(0n, 2_000_000_000_000_000n), valueOf(type));
  }
  if (type.kind === 'list' && type.item.kind === 'int32')
    return fc.array(fc.option(between(0, 4)), { maxLength: 6 });
  return valueOf(type);
}

/** Seeded rows of stored values for a schema. `overrides` gives some columns their own values. */
export function sampleRows(schemaSpec, overrides = {}, count = 100) {
  const columns = Object.entries(schemaSpec).map(([name, spec]) =>
    fc.option(overrides[name] ?? interesting(parseType(spec)), { freq: 10 }),
  );
  return fc.sample(fc.tuple(...columns), seeded(count));
}
