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
