// Both TypeScript and the AssemblyScript kernels import this file.

/** How one value lies in memory. Kernels are chosen by slot, so many types share each one. */
export enum Slot {
  /** boolean (0 or 1), and the null type. */
  Byte,
  /** int8, int16, int32, date. */
  Int32,
  /** int64, timestamp, decimals of up to 18 digits. */
  Int64,
  /** float64, and float32 widened exactly. */
  Float64,
  /** Larger decimals: the low 64 bits, then the high. */
  Int128,
  /** string, binary: a 32-bit address, then a 32-bit length in bytes. */
  Slice,
  /** list, map: the 32-bit index of the first item in the child vector, then the 32-bit count. */
  Range,
  /** struct, whose values are all in its children. */
  None,
}
