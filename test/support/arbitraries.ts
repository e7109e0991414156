import fc from 'fast-check';
import { SIMPLE_KINDS } from '../../src/engine/plan/types.js';

/** Options for `fc.assert`. HEDDLE_SEED and HEDDLE_RUNS_FACTOR widen the search by hand. */
export function seeded(numRuns) {
  const factor = Number(process.env.HEDDLE_RUNS_FACTOR ?? 1);
  return { seed: Number(process.env.HEDDLE_SEED ?? 20261220), numRuns: numRuns * factor };
}

const decimalType = fc
  .integer({ min: 1, max: 38 })
  .chain((precision) =>
    fc.integer({ min: 0, max: precision }).map((scale) => ({ kind: 'decimal', precision, scale })),
  );

export const scalarType = fc.oneof(
  { weight: 5, arbitrary: fc.constantFrom(...SIMPLE_KINDS).map((kind) => ({ kind })) },
  { weight: 1, arbitrary: decimalType },
);

/** Any type, nested up to `depth` deep. */
export function anyType(depth = 2) {
  if (depth === 0) return scalarType;
  const inner = anyType(depth - 1);
  return fc.oneof(
    { weight: 5, arbitrary: scalarType },
    inner.map((item) => ({ kind: 'list', item })),
    inner.map((value) => ({ kind: 'map', key: { kind: 'string' }, value })),
    fc.array(inner, { minLength: 1, maxLength: 3 }).map((types) => ({
      kind: 'struct',
      fields: types.map((type, index) => ({ name: `f${index}`, type })),
    })),
  );
}

function signed(bits) {
  return fc.integer({ min: -(2 ** (bits - 1)), max: 2 ** (bits - 1) - 1 });
}

const PRESENT_VALUES = {
  null: () => fc.constant(null),
  boolean: () => fc.boolean(),
  int8: () => signed(8),
  int16: () => signed(16),
  int32: () => signed(32),
  int64: () => fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  float32: () => fc.float(),
  float64: () => fc.double(),
  string: () => fc.oneof(fc.string({ maxLength: 40 }), fc.string({ unit: 'binary' })),
  binary: () => fc.uint8Array(),
  // The years 1 to 9999.
  date: () => fc.integer({ min: -719_162, max: 2_932_896 }),
  timestamp: () => fc.bigInt(-62_135_596_800_000_000n, 253_402_300_799_999_999n),
  decimal: ({ precision }) =>
    fc.bigInt(1n - 10n ** BigInt(precision), 10n ** BigInt(precision) - 1n),
  struct: ({ fields }) => fc.tuple(...fields.map((field) => valueOf(field.type))),
  list: ({ item }) => fc.array(valueOf(item), { maxLength: 4 }),
  map: ({ key, value }) =>
    fc.uniqueArray(fc.tuple(PRESENT_VALUES[key.kind](key), valueOf(value)), {
      maxLength: 3,
      selector: ([entryKey]) => entryKey,
    }),
};

/** A value of a type as the engine stores it, or null. */
export function valueOf(type) {
  return fc.option(PRESENT_VALUES[type.kind](type), { freq: 6 });
}

/** A type with some values of it. */
export function columnOf(types = anyType(), maxLength = 40) {
  return types.chain((type) =>
    fc.array(valueOf(type), { maxLength, size: 'max' }).map((values) => ({ type, values })),
  );
}
