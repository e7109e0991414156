// The first records of a file, for detection. The reader's own kernels split them.
import { withArena } from '../../../engine/memory/arena.js';
import type { Address } from '../../../engine/memory/heap.js';
import { bytesAt } from '../../../engine/memory/views.js';
import { LINE_FEED } from '../../text/form.js';
import type { Dialect } from '../layout.js';
import { type RecordPlace, Scanner } from '../scanner.js';

export class HeadRow {
  /** Offsets into the text, without the line break. */
  readonly start: number;
  readonly end: number;
  readonly isMalformed: boolean;
  private readonly fieldEnds: number[] = [];
  private strings: string[] | undefined;

  constructor(
    private readonly text: Buffer,
    private readonly dialect: Dialect,
    place: RecordPlace,
    textAddress: Address,
  ) {
    this.start = place.start - textAddress;
    this.end = place.end - textAddress;
    this.isMalformed = place.isMalformed;
    for (const separator of place.separators) this.fieldEnds.push(separator - textAddress);
  }

  get width(): number {
    return this.fieldEnds.length;
  }

  get written(): string {
    return this.text.toString('utf8', this.start, this.end);
  }

  /** Unquoted and trimmed; a malformed record has none. Most rows are never asked for them. */
  get cells(): readonly string[] {
    if (this.isMalformed) return [];
    return (this.strings ??= this.fieldEnds.map((end, field) => {
      const start = field === 0 ? this.start : this.fieldEnds[field - 1]! + 1;
      return unquote(this.text.toString('utf8', start, end).trim(), this.dialect);
    }));
  }
}

function unquote(field: string, { quote, escape }: Dialect): string {
  if (field.length < 2 || field[0] !== quote || field.at(-1) !== quote) return field;
  return field
    .slice(1, -1)
    .split(escape + quote)
    .join(quote)
    .trim();
}

/** Up to `most` whole records that are not empty, or `undefined` if the first has too many fields. */
export function splitHead(text: Buffer, dialect: Dialect, most: number): HeadRow[] | undefined {
  const scanner = new Scanner(dialect, undefined, { maxRecordBytes: text.length }, most);
  try {
    return withArena((arena) => {
      const address = arena.allocate(text.length + 1);
      const copy = bytesAt(address, text.length + 1);
      if (text.length > 0) copy.fill(text);
      copy[text.length] = LINE_FEED;
      let next: number | undefined = address;
      do next = scanner.split(next, address + copy.length, true);
      while (next !== undefined && scanner.emptyCount === most);
      if (next === undefined) return undefined;

      const rows = Array.from({ length: scanner.rowCount }, (_, row) => scanner.row(row));
      const faults = Array.from({ length: scanner.faultCount }, (_, fault) => scanner.fault(fault));
      return [...rows, ...faults]
        .sort((left, right) => left.start - right.start)
        .map((place) => new HeadRow(text, dialect, place, address));
    });
  } finally {
    scanner.release();
  }
}
