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
  /** Whether every quoted field is just its text between two quotes. */
  IsRegular,

  Count,
}

/** A row or a fault is three cells. */
export enum RecordCell {
  /** The address of its first byte. */
  Start,
  /** The index of the separator that ends its first field. */
  FirstSeparator,
  /** How many fields it has, plus `MALFORMED_RECORD` if text follows a closing quote. */
  Fields,
  Count,
}

export const NO_QUOTE = 0x100;
export const MALFORMED_RECORD = 0x40000000;
/** A split stops at this many separators. The array has room for a block's worth more. */
export const MOST_SEPARATORS = 0x20000;
