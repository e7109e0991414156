import { FLOAT64 } from '../../plan/types.js';
import { perRow } from '../computation.js';
import { type Definitions, fixed } from '../definition.js';

export const MATHS_FUNCTIONS: Definitions = {
  sqrt: fixed({ takes: [FLOAT64], returns: FLOAT64, neverFails: true }, () =>
    perRow(FLOAT64, Math.sqrt),
  ),
};
