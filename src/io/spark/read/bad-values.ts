// SQL that fails the job at a bad row, as a local read does.
import { quoteText } from '../sql/spelling.js';
import { invoke } from '../sql/syntax.js';

const LONGEST_QUOTATION = 60;

/** An expression that raises `BAD_ROW`. `reason` is a clause, which may follow a value's text. */
export function badRow(column: string | undefined, reason: string, text?: string): string {
  const parts = [
    "'BAD_ROW: '",
    'input_file_name()',
    quoteText(column === undefined ? ': ' : `, column "${column}": `),
    ...(text === undefined ? [] : [`'"'`, `left(${text}, ${LONGEST_QUOTATION})`, `'" '`]),
    quoteText(`${reason}.`),
  ];
  return invoke('raise_error', invoke('concat', ...parts));
}

/** A condition that is true, or else raises. */
export function unlessBad(isBad: string, raise: string): string {
  return `CASE WHEN ${isBad} THEN ${raise} ELSE TRUE END`;
}
