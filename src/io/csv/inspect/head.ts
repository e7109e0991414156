// The first records of a file as strings, for detection. The reader's own kernels split them.
import { readValues } from '../../../engine/columns/values.js';
import { withArena } from '../../../engine/memory/arena.js';
import { bytesAt } from '../../../engine/memory/views.js';
import { LINE_FEED } from '../../text/form.js';
import type { Dialect } from '../layout.js';
import { type RecordPlace, Scanner } from '../scanner.js';

export interface HeadRow {
  /** Offsets into the text, without the line break. */
  readonly start: number;
  readonly end: number;
  readonly width: number;
  /** Trimmed. A malformed record has none. */
  readonly cells: readonly string[];
  readonly isMalformed: boolean;
}

/** Up to `most` whole records that are not empty, or `undefined` if the first has too many fields. */
export function splitHead(text: Buffer, dialect: Dialect, most: number): HeadRow[] | undefined {
  const scanner = new Scanner(dialect, undefined, { maxRecordBytes: text.length }, most);
  try {
    return withArena((arena) => {
      const address = arena.allocate(text.length + 1);
      bytesAt(address, text.length + 1).fill(Buffer.concat([text, Buffer.of(LINE_FEED)]));
      const end = address + text.length + 1;
      let next: number | undefined = address;
      do next = scanner.split(next, end, true);
      while (next !== undefined && scanner.emptyCount === most);
      if (next === undefined) return undefined;

      const rows = Array.from({ length: scanner.rowCount }, (_, row) => scanner.row(row));
      const faults = Array.from({ length: scanner.faultCount }, (_, fault) => scanner.fault(fault));
      const columns = Array.from(
        { length: Math.max(0, ...rows.map((row) => row.fields)) },
        (_, field) => readValues(scanner.field(field, arena), arena) as (string | null)[],
      );
      const describe = (
        { start, end, fields, isMalformed }: RecordPlace,
        row: number,
      ): HeadRow => ({
        start: start - address,
        end: end - address,
        width: fields,
        cells: columns.slice(0, isMalformed ? 0 : fields).map((cells) => cells[row]?.trim() ?? ''),
        isMalformed,
      });
      return [...rows, ...faults].map(describe).sort((left, right) => left.start - right.start);
    });
  } finally {
    scanner.release();
  }
}
