// Both TypeScript and the AssemblyScript kernels import this file.

/** How closely a text must match its type. `TextRules.mode` explains each. */
export enum ParseMode {
  Cast,
  Declared,
  Inferred,
}

/** Which of the first two numbers in a date such as 1/2/2024 is the day. */
export enum DayPlace {
  /** Only ISO 8601 is read, as in a cast. */
  Nowhere,
  Unknown,
  First,
  Second,
}
