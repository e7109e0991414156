import { vectorOf } from '../../columns/values.js';
import { gatherSlots } from '../../columns/gather.js';
import type { FlatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { type DataType, STRING, isInteger } from '../../plan/types.js';
import { type Kernel, perRow, withKernel, written } from '../computation.js';
import { scaleOf } from '../numbers/exact.js';
import { Integers } from '../numbers/integers.js';
import { toLocal } from '../times/zones.js';
import { valueText } from './value-text.js';

/** The longest text of any formatting kernel: a sign, a point and 40 digits. */
const MOST_BYTES_A_ROW = 42;

/** The values as a cast to string spells them. Nulls stay null. */
export function formatValues(vector: FlatVector, timeZone: string, arena: Arena): FlatVector {
  const { type, length } = vector;
  if (type.kind === 'string') return vector;
  const kernel = kernelFor(type);
  if (!kernel) return perRow(STRING, valueText(type, timeZone))([vector], length, arena);
  const local = type.kind === 'timestamp' ? toLocal(timeZone)(vector, arena) : vector;
  return withKernel(STRING, valueText(type), kernel)([local], length, arena);
}

function kernelFor(type: DataType): Kernel | undefined {
  if (type.kind === 'boolean') return formatBooleans;
  if (type.kind === 'float64') return formatting(kernels.formatPlainFloats);
  if (type.kind === 'date') return formatting(kernels.formatDates);
  if (type.kind === 'timestamp') return formatting(kernels.formatTimestamps);
  if (!isInteger(type) && type.kind !== 'decimal') return undefined;
  return ([vector], length, arena) => {
    const { address, width } = Integers.of(vector!, arena).atLeastShort();
    const text = arena.allocate(length * MOST_BYTES_A_ROW);
    return written(arena, length * 8, (slices) =>
      kernels.formatScaledIntegers(address, width, scaleOf(type), length, text, slices),
    );
  };
}

function formatting(
  format: (values: Address, count: number, text: Address, slices: Address) => void,
): Kernel {
  return ([vector], length, arena) => {
    const text = arena.allocate(length * MOST_BYTES_A_ROW);
    return written(arena, length * 8, (slices) => format(vector!.values, length, text, slices));
  };
}

const formatBooleans: Kernel = ([vector], count, arena) => {
  const rows = written(arena, count * 4, (target) =>
    kernels.masksToInt32s(vector!.values, count, target),
  );
  return gatherSlots(8, vectorOf(STRING, ['false', 'true'], arena).values, { rows, count }, arena);
};
