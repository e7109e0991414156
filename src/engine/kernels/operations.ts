// Both TypeScript and the AssemblyScript kernels import this file.

export enum Arithmetic {
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
}

export enum DatePart {
  Year,
  Quarter,
  Month,
  Day,
  DayOfYear,
  /** From 1 for Sunday. */
  DayOfWeek,
  /** From 0 for Monday. */
  Weekday,
  /** The ISO 8601 week. */
  WeekOfYear,
}

/** A day that another day leads to. */
export enum DayBoundary {
  YearStart,
  QuarterStart,
  MonthStart,
  /** Monday. */
  WeekStart,
  MonthEnd,
}

export enum FloatOperation {
  Negate,
  Abs,
  Sqrt,
  Floor,
  Ceil,
}

export enum BitOperation {
  And,
  Or,
  Xor,
}

export enum Placement {
  Start,
  End,
  Anywhere,
}

/** The wildcards of a compiled LIKE pattern. UTF-8 never has these bytes. */
export enum Wildcard {
  AnyCharacter = 0xfe,
  AnyText = 0xff,
}

/** What one step of a compiled time pattern stands for. */
export enum TimeField {
  Literal,
  Year,
  Month,
  Day,
  Hour,
  Minute,
  Second,
  Fraction,
}

/** A window's sort marks the first row of each partition, and of each group of peers within one. */
export enum Mark {
  NewPartition = 1,
  NewPeers = 2,
}
