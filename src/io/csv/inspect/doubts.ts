// Things that are probably not data. They may be, so they are read as they stand, but not in silence.
import type { ReadableFile } from '../../storage/store.js';
import type { Warn } from '../../text/form.js';
import type { CsvColumn } from '../layout.js';
import type { Outline } from './shape.js';

const LIKE_NULL = /NULL|\\N|#?N\/A/i;
const LAST_LINE_TOTAL = /[\r\n]"?((?:grand )?totals?|sum):?"?[,;\t|][^\r\n]*[\s,;|]*$/i;
const TAIL_BYTES = 2048;

export function warnOfNullWords(
  file: string,
  textColumns: readonly CsvColumn[],
  { firstRows }: Outline,
  warn: Warn,
): void {
  const rows = firstRows.filter((row) => LIKE_NULL.test(row.written));
  for (const { name, field } of textColumns) {
    const cells = rows.map((row) => row.cells[field] ?? '');
    const word = cells.find((cell) => LIKE_NULL.exec(cell)?.[0] === cell);
    if (word === undefined) continue;
    warn(
      `In ${file}, ${word} in column "${name}" was read as text. ` +
        'To read it as null, set the nullValues option.',
    );
  }
}

export async function warnOfTotal(
  file: ReadableFile,
  { sample }: Outline,
  warn: Warn,
): Promise<void> {
  if (!sample.isWhole && !sample.form.isSplittable) return;
  const tail = sample.isWhole ? sample.head.subarray(-TAIL_BYTES) : Buffer.alloc(TAIL_BYTES);
  if (!sample.isWhole) await file.read(tail, file.size - TAIL_BYTES);
  const [, word] = LAST_LINE_TOTAL.exec(tail.toString('latin1')) ?? [];
  if (word === undefined) return;
  warn(`The last row of ${file.path} starts with "${word}". If it is a total, filter it out.`);
}
