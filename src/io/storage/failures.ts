// The errors that every store words alike.
import { InputError } from '../../engine/errors.js';
import type { Transfer } from './store.js';

export function fileChanged(file: string): InputError {
  return new InputError(
    'INPUT_CHANGED',
    `${file} was changed or removed while it was being read. Run again once it is complete.`,
    { file },
  );
}

export function nothingToMove({ from, to }: Transfer): InputError {
  const message = `Cannot move ${from} to ${to}: it is gone.`;
  return new InputError('INPUT_NOT_FOUND', message, { file: from });
}

/** Formats check the offsets that they read from a file, so this is the last line of defence. */
export function checkRange(
  { path, size }: { readonly path: string; readonly size: number },
  position: number,
  length: number,
): void {
  if (Number.isInteger(position) && position >= 0 && position + length <= size) return;
  throw new InputError(
    'INPUT_DAMAGED',
    `${path} is cut off or damaged: it has ${size} bytes, but refers to ${length} at ${position}.`,
    { file: path },
  );
}
