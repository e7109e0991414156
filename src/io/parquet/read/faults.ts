import type { Complaints } from '../../../engine/columns/foreign-values.js';
import { InputError } from '../../../engine/errors.js';

/** A file, or a column of one. It has the shape of an error's details. */
export interface Place {
  readonly file: string;
  readonly column?: string;
}

/** The most that a file may ask of us. `docs/parquet.md` lists these. */
export const LIMITS = {
  footerBytes: 128 << 20,
  schemaBytes: 16 << 20,
  columns: 100_000,
  nesting: 100,
  pageHeaderBytes: 16 << 20,
  pageBytes: 1 << 30,
} as const;

function subject({ file, column }: Place): string {
  return column === undefined ? file : `Column "${column}" of ${file}`;
}

export function damaged(place: Place, reason: string, cause?: unknown): InputError {
  const message = `${subject(place)} is damaged: ${reason}. Copy or write the file again.`;
  return new InputError('INPUT_DAMAGED', message, { ...place, cause });
}

/** The file may be sound, but uses something that we do not read. */
export function unreadable(place: Place, clause: string, advice: string): InputError {
  return new InputError('INPUT_UNREADABLE', `${subject(place)} ${clause}. ${advice}.`, place);
}

export function encrypted(place: Place): InputError {
  return unreadable(place, 'is encrypted', 'Decrypt it with the tool that wrote it');
}

export function overLimit(place: Place, clause: string, advice: string): InputError {
  return new InputError('LIMIT_EXCEEDED', `${subject(place)} ${clause}. ${advice}.`, place);
}

export function pageTooLarge(place: Place): InputError {
  const clause = `has a page of more than ${LIMITS.pageBytes >> 30} GiB`;
  return overLimit(place, clause, 'Write the file with smaller pages');
}

export function complaintsAbout(place: Place, warn: (message: string) => void): Complaints {
  return {
    refuse(clause) {
      throw unreadable(place, clause, 'Leave the column out, or correct the file');
    },
    // With no file in it, a warning is given once for a table and not once for each file.
    warn: (clause) => warn(`Column "${place.column}" ${clause}.`),
  };
}
