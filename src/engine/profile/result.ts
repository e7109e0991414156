// What `frame.profile()` gives. It is plain data that JSON holds with no loss.

/**
 * A value from a column. Booleans, floats and integers of up to 32 bits are themselves. The rest are
 * text: int64 and decimals in full, times in ISO 8601 and UTC, bytes as `0x1f`, and `NaN`,
 * `Infinity` and `-Infinity`. Text of over 200 characters is cut, and ends in `…`.
 */
export type ProfileValue = string | number | boolean;

/** A figure that is exact, or else an estimate with the bounds that the true figure lies within. */
export type ProfileFigure<Value = number> =
  | { readonly value: Value; readonly exact: true }
  | { readonly value: Value; readonly exact: false; readonly low: Value; readonly high: Value };

/** One bar of a histogram, whose count is exact. */
export interface ProfileBin {
  readonly from: ProfileValue;
  /** Left out of the bin, unless this is the last. */
  readonly to: ProfileValue;
  readonly count: number;
  /** Whether this is a wider bin at one end, which keeps a few far values from flattening the rest. */
  readonly tail: boolean;
}

/** How some values are spread. NaN and the infinities are left out. */
export interface ProfileDistribution {
  readonly min: ProfileValue;
  readonly max: ProfileValue;
  /** Absent for times. */
  readonly mean?: number;
  /** Of a sample. Absent for times, for a single value, and if no float holds it. */
  readonly stddev?: number;
  /** Absent for times. */
  readonly zeros?: number;
  /** Absent for times. */
  readonly negatives?: number;
  /** At 1, 5, 25, 50, 75, 95 and 99%: the least value that so many of the values do not exceed. */
  readonly quantiles: readonly (ProfileFigure<ProfileValue> & { readonly fraction: number })[];
  readonly histogram: readonly ProfileBin[];
  /** The values beyond the fences, which lie 1.5 interquartile ranges out, or else at `min` and `max`. */
  readonly outliers: {
    readonly lowFence: ProfileFigure<ProfileValue>;
    readonly highFence: ProfileFigure<ProfileValue>;
    readonly below: ProfileFigure;
    readonly above: ProfileFigure;
  };
}

/** The ten most frequent values of a column. */
export interface ProfileTopValues {
  /** The most frequent first. Their counts are always exact. */
  readonly values: readonly { readonly value: ProfileValue; readonly count: number }[];
  /** False if the list stops short, because the next values are too rare to tell apart. */
  readonly exact: boolean;
  /** No other value occurs more often than this. */
  readonly othersAtMost: number;
}

/** The figures of a column, or of a field, the items, the keys or the values inside one. */
export interface ColumnProfile {
  /** Such as `price`, `address.city`, `tags[]`, `labels{key}` or `labels{value}`. */
  readonly name: string;
  /** The steps of the name, such as `['tags', '[]']`. */
  readonly path: readonly string[];
  readonly type: string;
  /** How many values are not null. */
  readonly count: number;
  /** How many are null. The fields of a null struct are. */
  readonly missing: number;
  /** Null is not counted. The bounds of an estimate are three standard errors. */
  readonly distinct: ProfileFigure;
  /** For floats. */
  readonly nonFinite?: {
    readonly nan: number;
    readonly infinity: number;
    readonly negativeInfinity: number;
  };
  /** The least and greatest number, time, text or bytes. Absent if there is no finite value. */
  readonly range?: { readonly min: ProfileValue; readonly max: ProfileValue };
  /** Absent for structs, lists and maps. */
  readonly top?: ProfileTopValues;
  /** For numbers and times. */
  readonly distribution?: ProfileDistribution;
  /** For the characters in text, the bytes in binary, and the items in lists and maps. */
  readonly lengths?: ProfileDistribution;
}

/** Pearson's coefficient for each pair of numeric columns, over the rows where both are finite. */
export interface ProfileCorrelations {
  /** The names of the first 50 that vary and are not inside a list or map. */
  readonly columns: readonly string[];
  /** Null where one of a pair does not vary. */
  readonly matrix: readonly (readonly (number | null)[])[];
  /** How many more such columns there are. */
  readonly omitted: number;
}

/**
 * What is in a frame. Every figure is exact unless it says otherwise.
 *
 * @example
 * ```ts
 * const { rows, columns } = await engine.read('events/').profile();
 * for (const { name, missing } of columns) console.log(name, missing / rows);
 * ```
 */
export interface Profile {
  /** Of this format. */
  readonly version: 1;
  readonly rows: number;
  /** A column with at most this many distinct values has no estimates. */
  readonly exactUpTo: number;
  /** In the frame's order, each followed by those inside it. */
  readonly columns: readonly ColumnProfile[];
  readonly duplicates: {
    /** How many rows `distinct()` would remove. */
    readonly rows: number;
    /** Rows are compared by 64-bit fingerprints. This bounds the chance that two share one. */
    readonly chanceOfError: number;
  };
  readonly correlations: ProfileCorrelations;
}
