import { slotOf } from '../../columns/vector.js';
import { Slot } from '../../kernels/slots.js';
import type { Scope } from '../../memory/scope.js';
import type { Accumulation, AccumulatorKind } from '../../plan/accumulations.js';
import { isNested } from '../../plan/types.js';
import type { Accumulator } from './accumulator.js';
import { coMomentKeeper } from './co-moments.js';
import { counter, extremeKeeper, momentKeeper, sketcher, summer } from './fixed-accumulators.js';
import { bestKeyKeeper, collector } from './growing-accumulators.js';

type Factory = (accumulation: Accumulation, scope: Scope) => Accumulator;

function extreme(greatest: boolean): Factory {
  return ({ valueType }, scope) =>
    slotOf(valueType) === Slot.Slice || isNested(valueType)
      ? bestKeyKeeper(valueType, greatest, scope)
      : extremeKeeper(valueType, greatest);
}

const FACTORIES: Record<AccumulatorKind, Factory> = {
  count: counter,
  sum: summer,
  min: extreme(false),
  max: extreme(true),
  moments: momentKeeper,
  coMoments: coMomentKeeper,
  sketch: ({ bits }) => sketcher(bits!),
  collect: ({ valueType }, scope) => collector(valueType, scope),
};

export function createAccumulator(accumulation: Accumulation, scope: Scope): Accumulator {
  return FACTORIES[accumulation.kind](accumulation, scope);
}
