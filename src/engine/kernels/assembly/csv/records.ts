// Splitting CSV text into records. A separator is a delimiter or a line break that is not quoted.
//
//   text         a , " b , c " \r \n \n d , e \n
//   separators     ^           ^          ^   ^      their addresses; a run of breaks counts once
//   record ends                ^              ^      where in that list each record's separators end
//
// A quote opens a field only at its start, so 5" disk is plain text. Text in which every quote opens
// or closes a field, or is doubled, is regular, and is indexed a block at a time. A record that is
// not regular is indexed a byte at a time, and then the blocks resume.
import {
  CSV_STRETCH,
  CsvCell,
  MALFORMED_RECORD,
  MOST_SEPARATORS,
  Quoting,
} from '../../csv-scanner';
import { BLOCK, SPACE, afterLineBreaks, isLineBreak } from './inline/blocks';
import { cell, setCell } from './inline/cells';
import {
  BREAKS,
  DELIMITERS,
  MASKS,
  MASKS_SIZE,
  dropQuotedMarks,
  findMarks,
  startOutsideQuotes,
} from './inline/marks';
import { listRecords } from './inline/rows';

const FIRST_STRETCH: usize = 256;

/** How many whole records have been indexed, and the place in the list after their separators. */
let recordCount: u32 = 0;
let nextSeparator: usize = 0;
let separatorLimit: usize = 0;
/** Whether indexing stopped because the separators filled their array. */
let isFull = false;

/**
 * Writes the addresses of the lowest four bits, and returns the rest. If there are fewer, it writes
 * rubbish that is overwritten later; that is cheaper than a branch that cannot be predicted.
 * @inline
 */
function writeFour(list: usize, block: usize, bits: u64): u64 {
  store<u32>(list, block + <u32>ctz(bits));
  bits &= bits - 1;
  store<u32>(list, block + <u32>ctz(bits), 4);
  bits &= bits - 1;
  store<u32>(list, block + <u32>ctz(bits), 8);
  bits &= bits - 1;
  store<u32>(list, block + <u32>ctz(bits), 12);
  return bits & (bits - 1);
}

/** Notes the first of `ends`, if any, with no branch. Returns the new end of the list. @inline */
function noteRecordEnd(list: usize, separators: usize, found: u64, ends: u64): usize {
  store<u32>(list, separators + <usize>popcnt(found & (ends ^ (ends - 1))) * 4);
  return list + usize(ends != 0) * 4;
}

// The end of the list of record ends, and of the separators, unfinished record included.
let recordEndsEnd: usize = 0;
let separatorsEnd: usize = 0;
/** 1 if the last byte listed was a line break. */
let lastWasBreak: u64 = 0;

/** Turns the masks of the blocks from `block` into entries of the two lists. */
function listSeparators(block: usize, masksEnd: usize): void {
  let recordEnd = recordEndsEnd;
  let separator = separatorsEnd;
  let afterBreak = lastWasBreak;
  for (let masks = MASKS; masks < masksEnd; masks += MASKS_SIZE) {
    const breaks = load<u64>(masks, BREAKS);
    let ends = breaks & ~((breaks << 1) | afterBreak);
    afterBreak = breaks >> 63;
    const found = load<u64>(masks, DELIMITERS) | ends;
    recordEnd = noteRecordEnd(recordEnd, separator, found, ends);
    ends &= ends - 1;
    if (ends != 0) {
      do {
        recordEnd = noteRecordEnd(recordEnd, separator, found, ends);
        ends &= ends - 1;
      } while (ends != 0);
    }
    let target = separator;
    separator += <usize>popcnt(found) * 4;
    let rest = writeFour(target + 16, block, writeFour(target, block, found));
    if (rest != 0) {
      do {
        rest = writeFour(target + 32, block, rest);
        target += 16;
      } while (rest != 0);
    }
    block += BLOCK;
  }
  recordEndsEnd = recordEnd;
  separatorsEnd = separator;
  lastWasBreak = afterBreak;
}

/**
 * Indexes records from `start` while the text is regular, a stretch at a time. Returns the address
 * of the first byte that is not regular, or 0.
 */
function indexBlocks(scanner: usize, start: usize, end: usize, most: u32, hasQuotes: bool): usize {
  const recordEnds = <usize>cell(scanner, CsvCell.RecordEnds);
  recordEndsEnd = recordEnds + recordCount * 4;
  separatorsEnd = nextSeparator;
  lastWasBreak = 1;
  startOutsideQuotes();
  let irregularAt: usize = 0;
  let block = start;
  while (block < end && recordEndsEnd < recordEnds + most * 4 && separatorsEnd < separatorLimit) {
    // The first stretch is short, so that little is wasted where irregular records are frequent.
    const length = min<usize>(end - block, block == start ? FIRST_STRETCH : <usize>CSV_STRETCH);
    let masksEnd = findMarks(scanner, block, block + length, hasQuotes);
    const irregular = hasQuotes ? dropQuotedMarks(scanner, masksEnd) : -1;
    if (irregular >= 0) masksEnd = MASKS + <usize>(irregular / BLOCK) * MASKS_SIZE;
    listSeparators(block, masksEnd);
    if (irregular >= 0) {
      irregularAt = block + irregular;
      break;
    }
    block += length;
  }

  // The last block runs past the end, and the last stretch may have found more than was asked.
  isFull = separatorsEnd >= separatorLimit;
  let records = min<u32>(<u32>(recordEndsEnd - recordEnds) / 4, most);
  while (records > recordCount && load<u32>(cell(recordEnds, records - 1) - 4) >= <u32>end)
    records--;
  if (records > recordCount) nextSeparator = cell(recordEnds, records - 1);
  recordCount = records;
  return irregularAt;
}

/** Whether the last field passed had text after its closing quote. */
let hadTextAfterQuote = false;

/** The address of the separator that ends the field at `at`, or at least `end` if there is none. */
function endOfField(scanner: usize, at: usize, end: usize, isQuoted: bool): usize {
  const delimiter = cell(scanner, CsvCell.Delimiter);
  const quote = cell(scanner, CsvCell.Quote);
  const escape = cell(scanner, CsvCell.Escape);
  if (!isQuoted) {
    if (cell(scanner, CsvCell.Trims)) while (at < end && load<u8>(at) == SPACE) at++;
    isQuoted = load<u8>(at) == quote;
    at += usize(isQuoted);
  }
  if (isQuoted) {
    for (; at < end; at++) {
      const byte = <u32>load<u8>(at);
      const next = <u32>load<u8>(at, 1);
      if (byte == escape && (next == quote || next == escape)) at++;
      else if (byte == quote) break;
    }
    at++;
    while (at < end && load<u8>(at) == SPACE && delimiter != SPACE) at++;
  }
  const rest = at;
  while (at < end && load<u8>(at) != delimiter && !isLineBreak(load<u8>(at))) at++;
  hadTextAfterQuote = isQuoted && at != rest;
  return at;
}

/** Indexes one record a byte at a time, and returns false if it is not whole. */
function indexOneRecord(scanner: usize, at: usize, end: usize): bool {
  let separator = nextSeparator;
  let flags: u32 = 0;
  do {
    at = endOfField(scanner, at, end, false);
    isFull = separator >= separatorLimit;
    if (at >= end || isFull) return false;
    if (hadTextAfterQuote) flags = MALFORMED_RECORD;
    store<u32>(separator, at);
    separator += 4;
  } while (!isLineBreak(load<u8>(at++)));
  setCell(cell(scanner, CsvCell.RecordEnds), recordCount++, (<u32>separator) | flags);
  nextSeparator = separator;
  return true;
}

/** Where the first record that has not been indexed starts. */
function nextRecord(start: usize, end: usize): usize {
  return afterLineBreaks(recordCount == 0 ? start : load<u32>(nextSeparator - 4), end);
}

function indexMixed(scanner: usize, start: usize, end: usize, most: u32): void {
  const doublesQuotes = cell(scanner, CsvCell.Escape) == cell(scanner, CsvCell.Quote);
  while (recordCount < most && !isFull) {
    let at = nextRecord(start, end);
    const irregularAt = doublesQuotes ? indexBlocks(scanner, at, end, most, true) : at;
    if (irregularAt == 0) return;
    setCell(scanner, CsvCell.Quoting, Quoting.Any);
    at = nextRecord(start, end);
    while (at <= irregularAt && recordCount < most) {
      if (!indexOneRecord(scanner, at, end)) return;
      at = nextRecord(start, end);
    }
  }
}

/**
 * Splits up to `most` whole records from `start`, and returns the address of the next. It returns 0
 * if the first record alone has too many fields to index. `end` must follow a line break.
 */
export function splitCsv(
  scanner: usize,
  start: usize,
  end: usize,
  most: u32,
  hasQuotes: i32,
): usize {
  recordCount = 0;
  nextSeparator = cell(scanner, CsvCell.Separators);
  separatorLimit = nextSeparator + MOST_SEPARATORS * 4;
  isFull = false;
  setCell(scanner, CsvCell.Quoting, hasQuotes ? Quoting.Plain : Quoting.None);
  if (hasQuotes) indexMixed(scanner, start, end, most);
  else indexBlocks(scanner, start, end, most, false);
  listRecords(scanner, afterLineBreaks(start, end), end, recordCount);
  return isFull && recordCount == 0 ? 0 : nextRecord(start, end);
}

/** For text that starts inside quotes, the address of the next record, or `end`. */
export function skipCsvRecord(scanner: usize, start: usize, end: usize): usize {
  let at = endOfField(scanner, start, end, true);
  while (at < end && !isLineBreak(load<u8>(at))) at = endOfField(scanner, at + 1, end, false);
  return afterLineBreaks(min(at, end), end);
}
