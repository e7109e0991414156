import type { Expression } from './expressions.js';
import {
  BINARY,
  type DataType,
  FLOAT64,
  INT64,
  MAX_DECIMAL_PRECISION,
  decimalType,
  isFloat,
} from './types.js';

/**
 * The accumulators from which every aggregate is built. Each skips nulls, and has a state that two
 * threads can merge in either order.
 */
export type AccumulatorKind =
  'count' | 'sum' | 'min' | 'max' | 'moments' | 'coMoments' | 'sketch' | 'collect';

/** One accumulator applied to one input, and the column that it makes. */
export interface Accumulation {
  readonly name: string;
  readonly type: DataType;
  readonly kind: AccumulatorKind;
  /** The type of the values that are accumulated. */
  readonly valueType: DataType;
  /** Values, or with `fromStates` the states that an earlier accumulation gave. */
  readonly input: Expression;
  readonly filter?: Expression | undefined;
  readonly fromStates?: boolean;
  /** Whether the column holds states, for a later accumulation, in place of results. */
  readonly toStates?: boolean;
  /** A sketch has two to this power registers. */
  readonly bits?: number | undefined;
}

export const MOMENTS: DataType = {
  kind: 'struct',
  fields: ['count', 'mean', 'squares'].map((name) => ({ name, type: FLOAT64 })),
};

export const CO_MOMENTS: DataType = {
  kind: 'struct',
  fields: ['count', 'meanX', 'meanY', 'squaresX', 'squaresY', 'products'].map((name) => ({
    name,
    type: FLOAT64,
  })),
};

/** The type of the column in which an accumulator's states travel between threads. */
export function stateType({ kind, valueType }: Pick<Accumulation, 'kind' | 'valueType'>): DataType {
  switch (kind) {
    case 'count':
      return INT64;
    case 'sum':
      if (isFloat(valueType)) return FLOAT64;
      return decimalType(MAX_DECIMAL_PRECISION, valueType.kind === 'decimal' ? valueType.scale : 0);
    case 'min':
    case 'max':
      return valueType;
    case 'moments':
      return MOMENTS;
    case 'coMoments':
      return CO_MOMENTS;
    case 'sketch':
      return BINARY;
    case 'collect':
      return { kind: 'list', item: valueType };
  }
}
