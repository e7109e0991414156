// Where a table starts among a file's first records, and whether its first row is a header.
import { STRING } from '../../../engine/plan/types.js';
import { typeOfText } from '../../text/type-of-text.js';
import { NULL_WORDS } from '../layout.js';
import type { CsvOptions } from '../options.js';
import type { HeadRow } from './head.js';
import { looseName } from './names.js';

/** The loose forms of the names that the schema and options give. */
export type KnownNames = ReadonlySet<string>;

const MOST_TITLES = 40;
/** How many rows below a cell show what its column holds. */
const ROWS_COMPARED = 20;

export function countKnown({ cells }: HeadRow, known: KnownNames): number {
  return known.size === 0 ? 0 : cells.filter((cell) => known.has(looseName(cell))).length;
}

/** A number, a time or a boolean, however it is written. */
function isValue(cell: string): boolean {
  if (/^[-+]?[.,]?\d[\d.,:/ -]*( [AP]M)?$/i.test(cell)) return true;
  return /\d|^(true|false)$/i.test(cell) && cell.length < 64 && typeOfText(cell) !== STRING;
}

function isPresent(cell: string | undefined): cell is string {
  return cell !== undefined && !NULL_WORDS.includes(cell);
}

/** Whether a row has a word at the top of a column of values, which only a header has. */
function headsValues(rows: readonly HeadRow[], index: number): boolean {
  const below = rows.slice(index + 1, index + 1 + ROWS_COMPARED);
  return rows[index]!.cells.some((cell, field) => {
    if (!isPresent(cell) || isValue(cell)) return false;
    const cells = below.map((row) => row.cells[field]).filter(isPresent);
    return cells.length > 0 && cells.every(isValue);
  });
}

function isSparse({ cells }: HeadRow, width: number): boolean {
  return cells.filter((cell) => cell !== '').length <= Math.max(1, width / 2);
}

/** How many records are titles or notes. They are skipped only if a header clearly follows them. */
export function countTitles(
  rows: readonly HeadRow[],
  known: KnownNames,
  options: CsvOptions,
): number {
  if (options.skipRows !== undefined || options.header === false) return 0;
  if (rows[0] && countKnown(rows[0], known) * 2 > known.size) return 0;
  for (let index = 1; index < Math.min(rows.length, MOST_TITLES + 1); index++) {
    const row = rows[index]!;
    const { width } = row;
    if (width === 1 || row.isMalformed) continue;
    const above = rows.slice(0, index);
    if (!above.every((title) => title.width !== width || isSparse(title, width))) continue;
    const matches = countKnown(row, known);
    const matchesAbove = Math.max(...above.map((title) => countKnown(title, known)));
    if (matches > matchesAbove && matches * 2 > Math.min(known.size, width)) return index;
    if (matchesAbove > matches || isSparse(row, width) || row.cells.some(isValue)) continue;

    const below = rows.slice(index + 1);
    if (below.filter((other) => other.width === width).length * 2 <= below.length) continue;
    const areSparse = above.every((title) => isSparse(title, width));
    const areShort = above.every((title) => title.width < width);
    if ((areSparse || areShort) && headsValues(rows, index)) return index;
    if (areSparse && areShort && width > 2) return index;
  }
  return 0;
}

/** As in `country,2019,2020`. */
function areYears(values: readonly string[]): boolean {
  const isNextYear = (value: string, index: number): boolean =>
    /^(19|20)\d\d$/.test(value) && (index === 0 || value > values[index - 1]!);
  return values.length > 1 && values.every(isNextYear);
}

export function startsWithHeader(
  rows: readonly HeadRow[],
  known: KnownNames,
  options: CsvOptions,
): boolean {
  if (options.header !== undefined) return options.header;
  const first = rows[0]!;
  const matches = countKnown(first, known);
  if (matches * 2 > Math.min(known.size, first.width)) return true;
  const values = first.cells.filter(isValue);
  if (values.length > 0) return headsValues(rows, 0) || (areYears(values) && known.size === 0);
  // Nothing but words. They are a header unless the caller has a name for each and none is there.
  const isNamedOtherwise = matches === 0 && options.columnNames?.length === first.width;
  return !isNamedOtherwise || rows.length === 1 || headsValues(rows, 0);
}
