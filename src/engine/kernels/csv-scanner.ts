// Both TypeScript and the AssemblyScript kernels import this file.

/** The CSV kernels take their settings, and leave their results, in one array of 32-bit cells. */
export enum CsvCell {
  // The dialect. The quote is `NO_QUOTE` if there is none.
  Delimiter,
  Quote,
  Escape,
  Trims,
  QuotedNulls,
  KeepsEmptyRows,
  /** The address of slices of the texts that are null. */
  NullValues,
  NullValueCount,

  // What a good record is.
  LeastFields,
  MostFields,
  MostBytes,

  // The addresses of the arrays that a split fills.
  Separators,
  RecordEnds,
  Rows,
  Faults,
  /** Where the next unescaped field is written. */
  Unescaped,

  // What the last split found.
  RowCount,
  FaultCount,
  EmptyCount,
  Quoting,

  Count,
}

/** How the records of a split use quotes. */
export enum Quoting {
  None,
  /** Every quoted field is just its text between two quotes. */
  Plain,
  Any,
}

/** A row or a fault is three cells. */
export enum RecordCell {
  /** The address of its first byte. */
  Start,
  /** The place, in the list of separators, of the one that ends its first field. */
  FirstSeparator,
  /** Four bytes for each field, plus `MALFORMED_RECORD` if text follows a closing quote. */
  Size,
  Count,
}

export const NO_QUOTE = 0x100;
export const MALFORMED_RECORD = 1;
/** A split stops once it has this many separators. */
export const MOST_SEPARATORS = 0x20000;
/** How many bytes a split scans between looks at its limits. Its lists need this much spare room. */
export const CSV_STRETCH = 2048;
