// The TypeScript side of the kernels that split CSV text into records and fields.
import { vectorOf } from '../../engine/columns/values.js';
import { type FlatVector, flatVector } from '../../engine/columns/vector.js';
import {
  CSV_STRETCH,
  CsvCell,
  MALFORMED_RECORD,
  MOST_SEPARATORS,
  NO_QUOTE,
  Quoting,
  RecordCell,
} from '../../engine/kernels/csv-scanner.js';
import { kernels } from '../../engine/kernels/kernels.js';
import { Arena } from '../../engine/memory/arena.js';
import type { Address } from '../../engine/memory/heap.js';
import { Region } from '../../engine/memory/region.js';
import { Scope } from '../../engine/memory/scope.js';
import { uint32sAt } from '../../engine/memory/views.js';
import { STRING } from '../../engine/plan/types.js';
import { DEFAULT_MAX_RECORD_BYTES } from '../text/window.js';
import type { Dialect } from './layout.js';
import type { CsvOptions } from './options.js';

/** Where a record lies, without its line break. */
export interface RecordPlace {
  readonly start: Address;
  readonly end: Address;
  /** The address at which each field ends. It is valid until the next split. */
  readonly separators: Uint32Array;
  /** Whether text follows a closing quote in it. */
  readonly isMalformed: boolean;
}

/** Each split replaces the results of the last. */
export class Scanner {
  private readonly scope: Scope;
  private readonly address: Address;
  private readonly cells: Uint32Array;
  private readonly unescaped: Region;

  /** With no `width`, a record may have any number of fields. */
  constructor(
    dialect: Dialect,
    width: number | undefined,
    options: CsvOptions,
    private readonly mostRecords: number,
    parent?: Scope,
  ) {
    const scope = (this.scope = new Scope(parent));
    this.unescaped = new Region(scope);
    this.address = scope.allocate(CsvCell.Count * 4);
    const cells = (this.cells = uint32sAt(this.address, CsvCell.Count).fill(0));
    cells[CsvCell.Delimiter] = dialect.delimiter.charCodeAt(0);
    cells[CsvCell.Quote] = dialect.quote?.charCodeAt(0) ?? NO_QUOTE;
    cells[CsvCell.Escape] = dialect.escape?.charCodeAt(0) ?? NO_QUOTE;
    cells[CsvCell.Trims] = Number(dialect.trim);
    cells[CsvCell.QuotedNulls] = Number(options.quotedNulls ?? true);
    cells[CsvCell.KeepsEmptyRows] = Number(options.keepEmptyRows ?? false);
    if (options.nullValues?.length) {
      cells[CsvCell.NullValues] = vectorOf(STRING, options.nullValues, new Arena(scope)).values;
      cells[CsvCell.NullValueCount] = options.nullValues.length;
    }
    cells[CsvCell.LeastFields] = options.allowJaggedRows ? 1 : (width ?? 1);
    cells[CsvCell.MostFields] = width ?? MOST_SEPARATORS + CSV_STRETCH;
    cells[CsvCell.MostBytes] = options.maxRecordBytes ?? DEFAULT_MAX_RECORD_BYTES;
    cells[CsvCell.Separators] = scope.allocate((MOST_SEPARATORS + CSV_STRETCH) * 4);
    cells[CsvCell.RecordEnds] = scope.allocate((mostRecords + CSV_STRETCH) * 4);
    cells[CsvCell.Rows] = scope.allocate(mostRecords * RecordCell.Count * 4);
    cells[CsvCell.Faults] = scope.allocate(mostRecords * RecordCell.Count * 4);
  }

  get rowCount(): number {
    return this.cells[CsvCell.RowCount]!;
  }

  get faultCount(): number {
    return this.cells[CsvCell.FaultCount]!;
  }

  get emptyCount(): number {
    return this.cells[CsvCell.EmptyCount]!;
  }

  /**
   * Splits whole records from `start`, and returns the address of the next. That is `undefined` if
   * the first has too many fields. `end` must follow a line break.
   */
  split(
    start: Address,
    end: Address,
    hasQuotes: boolean,
    most: number = this.mostRecords,
  ): Address | undefined {
    const mayQuote = hasQuotes && this.cells[CsvCell.Quote] !== NO_QUOTE;
    const next = kernels.splitCsv(this.address, start, end, most, Number(mayQuote)) >>> 0;
    if (next === 0) return undefined;
    if (this.cells[CsvCell.Quoting] === Quoting.Any) {
      this.cells[CsvCell.Unescaped] = this.unescaped.ensure(next - start, 0);
    }
    return next;
  }

  /** The address of the first record in text that starts inside quotes, or `end`. */
  skipRecord(start: Address, end: Address): Address {
    return kernels.skipCsvRecord(this.address, start, end) >>> 0;
  }

  /** One field of every row. Take each at most once a split: there is room to unescape it once. */
  field(index: number, arena: Arena): FlatVector {
    const length = this.rowCount;
    const slices = arena.allocate(length * 8);
    const validity = arena.allocate(length);
    kernels.sliceCsvField(this.address, index, slices, validity);
    const hasNulls = kernels.countMask(validity, length) < length;
    return flatVector(STRING, length, slices, hasNulls ? validity : 0);
  }

  row(index: number): RecordPlace {
    return this.placeOf(CsvCell.Rows, index);
  }

  /** A record that is malformed, too long, or has the wrong number of fields. */
  fault(index: number): RecordPlace {
    return this.placeOf(CsvCell.Faults, index);
  }

  release(): void {
    this.scope.release();
  }

  private placeOf(list: CsvCell, index: number): RecordPlace {
    const record = uint32sAt(this.cells[list]! + index * RecordCell.Count * 4, RecordCell.Count);
    const size = record[RecordCell.Size]! & ~MALFORMED_RECORD;
    const separators = uint32sAt(record[RecordCell.FirstSeparator]!, size / 4);
    return {
      start: record[RecordCell.Start]!,
      end: separators.at(-1)!,
      separators,
      isMalformed: size !== record[RecordCell.Size],
    };
  }
}
