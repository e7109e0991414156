// Finding out why records are bad, and reporting them in the order of the file. None of this runs
// for a batch that has no bad row.
import { isUtf8 } from 'node:buffer';
import type { Selection } from '../../engine/columns/masks.js';
import type { Arena } from '../../engine/memory/arena.js';
import { bytesAt, int32sAt } from '../../engine/memory/views.js';
import type { BadRow, ReadContext } from '../table/format.js';
import { whyNotText } from '../text/form.js';
import type { TextWindow } from '../text/window.js';
import type { RecordCursor } from './records.js';
import type { RecordPlace, Scanner } from './scanner.js';

export type Explanation = Pick<BadRow, 'column' | 'reason'>;

/** The rows of a batch that one column's values make bad. */
export interface ColumnFailure {
  readonly rows: Selection;
  readonly faultOf: (row: number) => Explanation;
}

type Span = Pick<RecordPlace, 'start' | 'end'>;

interface Fault {
  readonly place: Span;
  /** Called only when it is reported, since the first report usually ends the query. */
  readonly explain: () => Explanation;
}

const MALFORMED =
  'text follows the closing quote of a field. Look for a quote that is missing or not doubled, or set the escape or quote option';
const UNCLOSED =
  'a quote is never closed, so the record runs to the end of the file. Close it, or set the quote option';

export function textOf({ start, end }: Span): Buffer {
  return bytesAt(start, end - start);
}

function whyFaulty({ separators, isMalformed }: RecordPlace, width: number): string {
  const fields = separators.length;
  if (isMalformed) return MALFORMED;
  const advice =
    fields < width
      ? 'To read missing last fields as null, set the allowJaggedRows option'
      : 'A field that holds the delimiter must be in quotes';
  return `it has ${fields} ${fields === 1 ? 'field' : 'fields'}, not ${width}. ${advice}`;
}

export class BadRows {
  constructor(
    private readonly window: TextWindow,
    private readonly width: number,
    private readonly context: ReadContext,
  ) {}

  /** Rejects every bad record of the last split, and returns the rows that remain. */
  async reject(
    scanner: Scanner,
    failures: readonly ColumnFailure[],
    arena: Arena,
  ): Promise<Selection> {
    const badRows = this.undecodableRows(scanner);
    for (const { rows, faultOf } of failures) {
      for (const row of int32sAt(rows.rows, rows.count)) {
        if (badRows.has(row)) continue;
        badRows.set(row, { place: scanner.row(row), explain: () => faultOf(row) });
      }
    }
    const faults = [...badRows.values()];
    for (let index = 0; index < scanner.faultCount; index++) {
      const place = scanner.fault(index);
      faults.push({ place, explain: () => ({ reason: whyFaulty(place, this.width) }) });
    }
    faults.sort((left, right) => left.place.start - right.place.start);
    for (const fault of faults) await this.report(fault);

    const kept = { rows: arena.allocate(scanner.rowCount * 4), count: 0 };
    const indices = int32sAt(kept.rows, scanner.rowCount);
    for (let row = 0; row < indices.length; row++)
      if (!badRows.has(row)) indices[kept.count++] = row;
    return kept;
  }

  /** Rejects the rest of the file, as one record. */
  async rejectUnclosed({ at: start, rest }: RecordCursor): Promise<void> {
    const end = start + rest.length - (rest.subarray(-2).toString() === '\r\n' ? 2 : 1);
    await this.report({
      place: { start, end },
      explain: () => ({ reason: UNCLOSED }),
    });
  }

  private undecodableRows(scanner: Scanner): Map<number, Fault> {
    const rows = new Map<number, Fault>();
    if (this.window.isValid) return rows;
    for (let row = 0; row < scanner.rowCount; row++) {
      const place = scanner.row(row);
      if (isUtf8(textOf(place))) continue;
      rows.set(row, { place, explain: () => ({ reason: whyNotText(this.window.source.form) }) });
    }
    return rows;
  }

  private async report({ place, explain }: Fault): Promise<void> {
    const { window } = this;
    if (place.end - place.start > window.source.maxRecordBytes) {
      throw await window.tooLong(place.start);
    }
    this.context.reject({
      file: window.source.file.path,
      line: await window.lineAt(place.start),
      ...explain(),
      text: textOf(place).toString(),
    });
  }
}
