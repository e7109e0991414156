/** Which comes first in a date such as 1/2/2024. */
export type DateOrder = 'day-first' | 'month-first';

/** How text is read as values. Plain data. */
export interface TextRules {
  /**
   * - `cast`: the forms that Spark's `CAST` takes.
   * - `declared`: the forms that people and tools save in files, for a type that the user chose.
   * - `inferred`: those of them that lose nothing, so no leading zeros and no rounding.
   */
  readonly mode: 'cast' | 'declared' | 'inferred';
  /** For times that name no zone. */
  readonly timeZone: string;
  /** The default is a point. */
  readonly decimalMark?: '.' | ',' | undefined;
  /**
   * Whether the other of those two marks is known to group thousands, even in `1,234`. It is false,
   * not absent, if the marks are in doubt, and then `12.000` is no integer.
   */
  readonly groupsThousands?: boolean | undefined;
  /** Without it, a date that could be read either way fails. */
  readonly dateOrder?: DateOrder | undefined;
  /** Texts that are null, after trimming, if they are no value of the type. */
  readonly nullWords?: readonly string[] | undefined;
}

/** Stands in place of a value for a text that is none. */
export class Refusal {
  /** @param hint Words that follow `"text" is not an int64`, with their leading punctuation. */
  constructor(readonly hint: string = '') {}
}

export const MALFORMED = new Refusal();
export const OUT_OF_RANGE = new Refusal(': it is out of range');
export const WOULD_ROUND = new Refusal(': it would be rounded');
