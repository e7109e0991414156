import { DataError } from '../errors.js';
import { NULL, STRING } from '../plan/types.js';
import { perRow } from './computation.js';
import { type Definitions, fixed } from './definition.js';

export const RAISING_FUNCTIONS: Definitions = {
  /** Fails with its message in any row that reaches it, so it belongs in a branch of `case`. */
  raiseError: fixed({ takes: [STRING], returns: NULL }, () =>
    perRow(NULL, (message: string) => {
      throw new DataError('INVALID_VALUE', message);
    }),
  ),
};
