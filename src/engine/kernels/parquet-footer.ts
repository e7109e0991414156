// Both TypeScript and the AssemblyScript kernels import this file.

/** The float64 that `indexFooter` writes for each column chunk. One that is absent is NaN. */
export enum ChunkField {
  OtherFile,
  IndexStart,
  IndexSize,
  IsEncrypted,
  Physical,
  /** A bit for each encoding. */
  Encodings,
  Codec,
  Values,
  Size,
  DataStart,
  DictionaryStart,
  OldMax,
  OldMin,
  Nulls,
  Max,
  Min,
  MaxIsExact,
  Count,
}

/** A field of bytes is written as `start * SPAN_BASE + length`. Longer ones get the most length. */
export const SPAN_BASE = 1024;

/** The u32 that `indexFooter` writes for the footer as a whole. */
export enum Summary {
  RowGroups,
  Chunks,
  /** From here, by the number of each of the footer's own fields: its type, start and end. */
  Fields,
}

export const FOOTER_FIELDS = 8;
