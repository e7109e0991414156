// Walking a Parquet footer. Nearly all of one describes its column chunks, and no thread can start
// until those are known; as JavaScript objects, a few thousand take longer than starting a thread.
// So this checks the whole footer, and writes each chunk as a row of numbers.
//
// The footer is in Thrift's compact protocol, where integers are zigzag varints:
//
//   struct   (step of the field's number : 4 | type : 4) [number, if the step is 0] value ... 0
//   list     (count : 4 | type : 4) [count, if that is 15] value ...
//   binary   length | bytes
import { ChunkField, FOOTER_FIELDS, SPAN_BASE, Summary } from '../../parquet-footer';
import { get, set } from '../inline/access';
import {
  isCutOff,
  nextByte,
  nextVarint,
  nextZigzag,
  pass,
  position,
  startReading,
} from './inline/varints';

// prettier-ignore
enum Type { Stop, True, False, Byte, Int16, Int32, Int64, Double, Binary, List, Set, Map, Struct }

// prettier-ignore
enum Within { Other, File, RowGroup, Chunk, Metadata, Statistics }

const DEEPEST = 32;
const UNWANTED = -1;

let origin: usize = 0;
let summary: usize = 0;
let groupRow: usize = 0;
let chunkRow: usize = 0;
/** 0 while counting, so that every row is written over the first. */
let rowStep: usize = 0;

/** The structure that a field holds, or holds a list of. The numbers are parquet.thrift's. */
function structureOf(within: Within, number: i32): Within {
  if (within == Within.File && number == 4) return Within.RowGroup;
  if (within == Within.RowGroup && number == 1) return Within.Chunk;
  if (within == Within.Chunk && number == 3) return Within.Metadata;
  if (within == Within.Metadata && number == 12) return Within.Statistics;
  return Within.Other;
}

function chunkFieldOf(within: Within, number: i32): i32 {
  if (within == Within.Chunk) {
    if (number == 1) return ChunkField.OtherFile;
    if (number == 4) return ChunkField.IndexStart;
    if (number == 5) return ChunkField.IndexSize;
    if (number == 8) return ChunkField.IsEncrypted;
  } else if (within == Within.Metadata) {
    if (number == 1) return ChunkField.Physical;
    if (number == 2) return ChunkField.Encodings;
    if (number == 4) return ChunkField.Codec;
    if (number == 5) return ChunkField.Values;
    if (number == 7) return ChunkField.Size;
    if (number == 9) return ChunkField.DataStart;
    if (number == 11) return ChunkField.DictionaryStart;
  } else if (within == Within.Statistics) {
    if (number == 1) return ChunkField.OldMax;
    if (number == 2) return ChunkField.OldMin;
    if (number == 3) return ChunkField.Nulls;
    if (number == 5) return ChunkField.Max;
    if (number == 6) return ChunkField.Min;
    if (number == 7) return ChunkField.MaxIsExact;
  }
  return UNWANTED;
}

/** @inline */
function giveUp(): f64 {
  pass(u64.MAX_VALUE);
  return NaN;
}

/** Passes a value and returns it as a number. A struct is 1, and a list of them their count. */
function readValue(type: Type, structure: Within, depth: i32): f64 {
  if (depth > DEEPEST) return giveUp();
  switch (type) {
    case Type.True:
    case Type.False:
    case Type.Byte:
      return f64(nextByte());
    case Type.Int16:
    case Type.Int32:
    case Type.Int64:
      return f64(nextZigzag());
    case Type.Double:
      pass(8);
      return NaN;
    case Type.Binary: {
      const length = nextVarint();
      const start = position - origin;
      pass(length);
      return f64(start) * SPAN_BASE + f64(min<u64>(length, SPAN_BASE - 1));
    }
    case Type.List:
    case Type.Set:
      return readList(structure, depth + 1);
    case Type.Struct:
      readStruct(structure, depth + 1);
      return 1;
    default:
      return giveUp();
  }
}

/** A list of integers is returned as a bit for each. */
function readList(structure: Within, depth: i32): f64 {
  const header = nextByte();
  const type = header & 15;
  const count = header >> 4 == 15 ? nextVarint() : u64(header >> 4);
  let bits: u32 = 0;
  for (let index: u64 = 0; index < count && !isCutOff(); index++) {
    const item = readValue(type, structure, depth);
    bits |= 1 << (item >= 0 && item < 30 ? u32(item) : 30);
  }
  return type == Type.Struct ? f64(count) : f64(bits);
}

function readStruct(within: Within, depth: i32): void {
  if (within == Within.RowGroup) v128.store(groupRow, f64x2.splat(NaN));
  if (within == Within.Chunk) {
    for (let field = 0; field < ChunkField.Count; field++) set<f64>(chunkRow, field, NaN);
  }
  let number = 0;
  for (let header = nextByte(); header != Type.Stop; header = nextByte()) {
    number = header >> 4 == 0 ? i32(nextZigzag()) : number + (header >> 4);
    const type = header & 15;
    const start = position;
    const isBoolean = type == Type.True || type == Type.False;
    const value = isBoolean
      ? f64(type == Type.True)
      : readValue(type, structureOf(within, number), depth);
    const field = chunkFieldOf(within, number);
    if (field != UNWANTED) set<f64>(chunkRow, field, value);
    if (within == Within.RowGroup && number == 3) set<f64>(groupRow, 0, value);
    if (within == Within.RowGroup && number == 1) set<f64>(groupRow, 1, value);
    if (within == Within.File && u32(number) < u32(FOOTER_FIELDS)) {
      set<u32>(summary, Summary.Fields + number * 3, type);
      set<u32>(summary, Summary.Fields + number * 3 + 1, u32(start - origin));
      set<u32>(summary, Summary.Fields + number * 3 + 2, u32(position - origin));
    }
  }
  if (within == Within.RowGroup) {
    groupRow += rowStep * 2;
    set<u32>(summary, Summary.RowGroups, get<u32>(summary, Summary.RowGroups) + 1);
  } else if (within == Within.Chunk) {
    chunkRow += rowStep * ChunkField.Count;
    set<u32>(summary, Summary.Chunks, get<u32>(summary, Summary.Chunks) + 1);
  }
}

/**
 * Fills a zeroed `Summary`, a pair of float64 for each row group (its rows, its chunks) and a row
 * for each chunk. Call it first with `countOnly` and room for one of each. False if it is malformed.
 */
export function indexFooter(
  footer: usize,
  size: u32,
  countOnly: bool,
  summaryTarget: usize,
  groups: usize,
  chunks: usize,
): bool {
  startReading(footer, size);
  origin = footer;
  summary = summaryTarget;
  groupRow = groups;
  chunkRow = chunks;
  rowStep = countOnly ? 0 : sizeof<f64>();
  readStruct(Within.File, 0);
  return !isCutOff();
}

/** The size of the Thrift structure at `start`, or 0 if it is malformed or longer than `size`. */
export function measureThrift(start: usize, size: u32): u32 {
  startReading(start, size);
  readStruct(Within.Other, 0);
  return isCutOff() ? 0 : u32(position - start);
}
