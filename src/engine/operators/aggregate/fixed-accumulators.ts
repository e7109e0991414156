// The accumulators whose whole state lies in the group's row.
import { flatten } from '../../columns/gather.js';
import { vectorOf } from '../../columns/values.js';
import { type FlatVector, flatVector, slotOf, widthOf } from '../../columns/vector.js';
import { DataError } from '../../errors.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import { type Accumulation, MOMENTS, stateType } from '../../plan/accumulations.js';
import { BINARY, type DataType, FLOAT64, INT64, formatType, isFloat } from '../../plan/types.js';
import { hashRows } from '../keys/partition.js';
import { type Accumulator, type GroupRange, type States, stateField } from './accumulator.js';

/** States that are a value of `storedWidth` bytes and then a flag that says whether there is one. */
function flagged(
  type: DataType,
  storedWidth: number,
  states: States,
  range: GroupRange,
  arena: Arena,
): FlatVector {
  const values = stateField(states, range, 0, widthOf(type), arena);
  return flatVector(type, range.count, values, stateField(states, range, storedWidth, 1, arena));
}

export function counter(): Accumulator {
  return {
    width: 8,
    update({ address, stride }, { rows, count }, values, arena) {
      const mayHaveNulls = values.encoding === 'flat' || values.entries.validity !== 0;
      kernels.accumulateCounts(
        address,
        stride,
        rows,
        count,
        mayHaveNulls ? flatten(values, arena).validity : 0,
      );
    },
    merge({ address, stride }, { rows, count }, partials, arena) {
      kernels.mergeCounts(address, stride, rows, count, flatten(partials, arena).values);
    },
    partials: (states, range, arena) =>
      flatVector(INT64, range.count, stateField(states, range, 0, 8, arena)),
  };
}

export function summer(accumulation: Accumulation): Accumulator {
  return isFloat(accumulation.valueType) ? floatSummer() : exactSummer(accumulation);
}

function floatSummer(): Accumulator {
  const add: Accumulator['update'] = ({ address, stride }, { rows, count }, vector, arena) => {
    const { values, validity } = flatten(vector, arena);
    kernels.accumulateFloatSums(address, stride, rows, count, values, validity);
  };
  return { width: 9, update: add, merge: add, partials: (...args) => flagged(FLOAT64, 8, ...args) };
}

function exactSummer(accumulation: Accumulation): Accumulator {
  const { type } = accumulation;
  const partialType = stateType(accumulation);
  const overflow = (): DataError =>
    new DataError(
      'OVERFLOW',
      `A sum does not fit in ${formatType(type)}. Cast its values to a wider type first.`,
    );
  const add: Accumulator['update'] = ({ address, stride }, { rows, count }, vector, arena) => {
    const { values, validity } = flatten(vector, arena);
    if (
      !kernels.accumulateExactSums(
        slotOf(vector.type),
        address,
        stride,
        rows,
        count,
        values,
        validity,
      )
    ) {
      throw overflow();
    }
  };
  const most = type.kind === 'decimal' ? 10n ** BigInt(type.precision) - 1n : 2n ** 63n - 1n;
  const least = type.kind === 'decimal' ? -most : -most - 1n;
  return {
    width: 17,
    update: add,
    merge: add,
    partials: (...args) => flagged(partialType, 16, ...args),
    results(states, range, arena) {
      const limits = vectorOf(partialType, [least, most], arena).values;
      const start = states.address + range.first * states.stride;
      if (!kernels.sumsWithin(start, states.stride, range.count, limits)) throw overflow();
      return flagged(type, 16, states, range, arena);
    },
  };
}

export function extremeKeeper(type: DataType, greatest: boolean): Accumulator {
  const keep: Accumulator['update'] = ({ address, stride }, { rows, count }, vector, arena) => {
    const { values, validity } = flatten(vector, arena);
    kernels.accumulateExtremes(
      slotOf(type),
      greatest,
      address,
      stride,
      rows,
      count,
      values,
      validity,
    );
  };
  const width = widthOf(type);
  return {
    width: width + 1,
    update: keep,
    merge: keep,
    partials: (...args) => flagged(type, width, ...args),
  };
}

export function momentKeeper(): Accumulator {
  return {
    width: 24,
    update({ address, stride }, { rows, count }, vector, arena) {
      const { values, validity } = flatten(vector, arena);
      kernels.accumulateMoments(address, stride, rows, count, values, validity);
    },
    merge({ address, stride }, { rows, count }, partials, arena) {
      const [counts, means, squares] = flatten(partials, arena).children.map(
        (part) => flatten(part, arena).values,
      );
      kernels.mergeMoments(address, stride, rows, count, counts!, means!, squares!);
    },
    partials(states, range, arena) {
      const fields = [0, 8, 16].map((offset) =>
        flatVector(FLOAT64, range.count, stateField(states, range, offset, 8, arena)),
      );
      return flatVector(MOMENTS, range.count, 0, 0, fields);
    },
  };
}

/** Differs from the seeds of exchanges, whose partitions hold hashes that are not spread evenly. */
const SKETCH_SEED = -1;

export function sketcher(bits: number): Accumulator {
  return {
    width: 2 ** bits,
    update({ address, stride }, { rows, count }, vector, arena) {
      const flat = flatten(vector, arena);
      const hashes = hashRows({ length: count, columns: [flat] }, SKETCH_SEED, arena);
      kernels.accumulateSketches(bits, address, stride, rows, count, hashes, flat.validity);
    },
    merge({ address, stride }, { rows, count }, partials, arena) {
      kernels.mergeSketches(bits, address, stride, rows, count, flatten(partials, arena).values);
    },
    partials({ address, stride }, { first, count }, arena) {
      const slices = arena.allocate(count * 8);
      kernels.sliceSketches(bits, address + first * stride, stride, count, slices);
      return flatVector(BINARY, count, slices);
    },
    results({ address, stride }, { first, count }, arena) {
      const estimates = arena.allocate(count * 8);
      kernels.estimateSketches(bits, address + first * stride, stride, count, estimates);
      return flatVector(INT64, count, estimates);
    },
  };
}
