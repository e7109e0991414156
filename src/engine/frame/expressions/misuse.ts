// Things that look like expressions or frames and are not. Left alone they would pass for struct values.
import { QueryError } from '../../errors.js';

/** Marks expressions, sort keys and frames with what they are. Every copy of the package shares it. */
export const ROLE = Symbol.for('heddle.role');

export type Role = 'expression' | 'sort key' | 'window function' | 'frame';

const HINTS: Record<Role, string> = {
  expression: 'Use it in a verb, such as select.',
  'sort key': "asc() and desc() belong in sort, or in a window's orderBy.",
  'window function': 'Give it a window with over().',
  frame: 'Join it, or run it and use its rows.',
};

/** Throws if `value`, which has failed `instanceof` for the `wanted` roles, is something of Heddle's. */
export function refuseMisuse(value: unknown, ...wanted: Role[]): void {
  const role = (value as { [ROLE]?: Role } | null | undefined)?.[ROLE];
  if (role === undefined) return;
  throw wanted.includes(role)
    ? secondCopy()
    : new QueryError('INVALID_ARGUMENT', `This ${role} is no ${wanted[0]}. ${HINTS[role]}`);
}

function secondCopy(): QueryError {
  return new QueryError(
    'INVALID_ARGUMENT',
    'Two installed copies of Heddle are being used together. Run the command of the copy that your ' +
      'code imports, with "npx heddle", or find the other with "npm ls heddle".',
  );
}
