// Both TypeScript and the AssemblyScript kernels import this file.
//
// The JSON parser follows a tree of nodes that mirrors the wanted type, and fills their arrays:
//
//   {"id": 7, "tags": ["a", "b"]}       Struct             validity 1
//   {"tags": []}                        ├─ Scalar "id"     validity 1 0    values "7" | ?
//                                       └─ List "tags"     validity 1 1    values (0, 2) (2, 0)
//                                          └─ Scalar       validity 1 1    values "a" | "b"
//
// A struct has no list of its fields. One hash table finds a node by its parent and its name.

/** How many arrays and objects may lie inside one another. */
export const MAX_JSON_DEPTH = 128;

export enum NodeKind {
  /** Keeps a slice: the contents of a string, or the JSON text of any other value. */
  Scalar,
  Struct,
  List,
  Map,
  /** A field that is known but not wanted. */
  Skipped,
}

/** Byte offsets of the 32-bit words of a node. */
export enum NodeWord {
  Kind = 0,
  /** A set of `Token`: those that the parser accepts here, or those that the survey has met. */
  Tokens = 4,
  Parent = 8,
  Name = 12,
  NameLength = 16,
  /** The field that came after this one last time, which is tried first this time. */
  NextGuess = 20,
  /** The field that came first in this struct last time. */
  FirstGuess = 24,
  /** One more than the index last written, to notice a key that comes twice. */
  LastIndex = 28,
  /** Whether the key of that write matched only by ignoring case. */
  WasFolded = 32,
  Values = 36,
  Validity = 40,
  /** The node of a list's items or of a map's values. */
  Item = 44,
  /** Slices for the keys of a map. */
  Keys = 48,
  /** For each item, the row that it belongs to. */
  ItemRows = 52,
  /** The items met so far; in a survey, the fields. Those past the capacity are only counted. */
  Count = 56,
  Capacity = 60,
  Size = 64,
}

/** The kinds of JSON value other than null, as bits. */
export enum Token {
  String = 1,
  Boolean = 2,
  Object = 4,
  Array = 8,
  /** An integer that a float64 holds exactly. */
  Integer = 16,
  /** A larger one that an int64 holds. */
  LongInteger = 32,
  /** A larger one of up to 38 digits. */
  DecimalInteger = 64,
  /** A larger one still, or a fraction with far more digits than a float64 keeps. */
  LongNumber = 128,
  /** A number with a point or an exponent. It also has the bit of its whole part. */
  Fraction = 256,
  Number = 496,
  Any = 511,
}

export enum JsonFault {
  ExpectedValue,
  ExpectedKey,
  ExpectedColon,
  ExpectedObjectEnd,
  ExpectedArrayEnd,
  ExpectedEnd,
  ExpectedQuote,
  ExpectedDigit,
  BadEscape,
  LoneSurrogate,
  BadUtf8,
  TooDeep,
  /** The faults from here on are in valid JSON, and belong to a node. */
  WrongToken,
  RepeatedKey,
  UnknownKey,
}

/** Byte offsets of the 32-bit words that describe a faulty row. */
export enum FaultWord {
  Row = 0,
  Fault = 4,
  Address = 8,
  Node = 12,
  Size = 16,
}

/** Byte offsets of the 32-bit words that describe a tree of nodes. */
export enum TreeWord {
  Root = 0,
  /** The hash table: addresses of nodes, with 0 for a free place. It is at most half full. */
  Table = 4,
  /** The size of the table, a power of two, less one. */
  TableMask = 8,
  /** Whether a key may match a field whose name differs in the case of ASCII letters. */
  IgnoresCase = 12,
  RefusesUnknownKeys = 16,
  /** A survey takes its nodes, each followed by its name, from between these two addresses. */
  Free = 20,
  FreeEnd = 24,
  Size = 28,
}

/** A survey gives up on the fields of an inner object that has had more keys than this. */
export const MAX_SURVEYED_KEYS = 1000;

/** Byte offsets of the 32-bit words that a splitter keeps from call to call. */
export enum SplitWord {
  /** The first byte that has not been dealt with. */
  Next = 0,
  /** Whether an array of rows has been opened and not yet closed. */
  IsInArray = 4,
  Size = 8,
}

/** A step of a path is two 32-bit words: the address and length of a key, or 0 and an index. */
export const EVERY_INDEX = -1;

/** The places, in a vector of strings, of what is written around and between values. */
export enum Punctuation {
  Opening,
  Separator,
  Closing,
  Null,
  /** For fields, the text before each follows. */
  FirstLabel,
}

/** Byte offsets of the 32-bit words that describe one vector of texts to be joined. */
export enum PartWord {
  Slices = 0,
  Validity = 4,
  IsQuoted = 8,
  Size = 12,
}
