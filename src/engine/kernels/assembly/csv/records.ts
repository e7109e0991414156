// Splitting CSV text into records. A separator is a delimiter or a line break that is not quoted.
//
//   text         a , " b , c " \r \n \n d , e \n
//   separators     ^           ^          ^   ^      their addresses; a run of breaks counts once
//   record ends                2              4      how many separators there are up to each
//
// A quote opens a field only at its start, so 5" disk is plain text. Text in which every quote opens
// or closes a field, or is doubled, is regular, and is indexed a block at a time. A record that is
// not regular is indexed a byte at a time, and then the blocks resume.
import {
  CsvCell,
  MALFORMED_RECORD,
  MOST_SEPARATORS,
  NO_QUOTE,
  RecordCell,
} from '../../csv-scanner';
import {
  BLOCK,
  CARRIAGE_RETURN,
  LINE_FEED,
  SPACE,
  afterLineBreaks,
  isLineBreak,
  maskOf,
  matches,
} from './inline/blocks';
import { RECORD_SIZE, cell, setCell } from './inline/cells';

// The whole records that have been indexed so far, and the separators in them.
let recordCount: u32 = 0;
let separatorCount: u32 = 0;
/** Whether indexing stopped because the separators filled their array. */
let isFull = false;

/** Each bit becomes the parity of itself and all lower bits: from quotes, what they enclose. @inline */
function prefixParity(bits: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ (bits << 32);
}

/** @inline */
function lineBreaksIn(bytes: v128): v128 {
  const feeds = i8x16.eq(bytes, i8x16.splat(<i8>LINE_FEED));
  return v128.or(feeds, i8x16.eq(bytes, i8x16.splat(<i8>CARRIAGE_RETURN)));
}

/**
 * Writes the addresses of the lowest four bits, and returns the rest. If there are fewer, it writes
 * rubbish that is overwritten later; that is cheaper than a branch that cannot be predicted.
 * @inline
 */
function writeFour(target: usize, block: usize, bits: u64): u64 {
  store<u32>(target, block + <u32>ctz(bits));
  bits &= bits - 1;
  store<u32>(target, block + <u32>ctz(bits), 4);
  bits &= bits - 1;
  store<u32>(target, block + <u32>ctz(bits), 8);
  bits &= bits - 1;
  store<u32>(target, block + <u32>ctz(bits), 12);
  return bits & (bits - 1);
}

/**
 * Indexes records from `start` while the text is regular. Returns the address of the first byte that
 * is not, or 0. The caller passes a constant for `hasQuotes`, to get a loop for each case.
 * @inline
 */
function indexBlocks(scanner: usize, start: usize, end: usize, most: u32, hasQuotes: bool): usize {
  const delimiter = i8x16.splat(<i8>cell(scanner, CsvCell.Delimiter));
  const quote = i8x16.splat(<i8>cell(scanner, CsvCell.Quote));
  const separators = <usize>cell(scanner, CsvCell.Separators);
  const recordEnds = <usize>cell(scanner, CsvCell.RecordEnds);
  const lastRecordEnd = recordEnds + most * 4;
  let recordEnd = recordEnds + recordCount * 4;
  let count = separatorCount;
  let irregularAt: usize = 0;
  // What each block carries over from the last byte of the one before.
  let afterBreak: u64 = 1;
  let afterSeparator: u64 = 1;
  let afterClosing: u64 = 0;
  let quoted: u64 = 0;

  for (let block = start; block < end; block += BLOCK) {
    const first = v128.load(block);
    const second = v128.load(block, 16);
    const third = v128.load(block, 32);
    const fourth = v128.load(block, 48);
    let delimiters = matches(first, second, third, fourth, delimiter);
    let breaks = maskOf(
      lineBreaksIn(first),
      lineBreaksIn(second),
      lineBreaksIn(third),
      lineBreaksIn(fourth),
    );
    let ignored: u64 = 0;
    if (end - block < <usize>BLOCK) ignored = u64.MAX_VALUE << u64(end - block);

    if (hasQuotes) {
      const quotes = matches(first, second, third, fourth, quote);
      // An opening quote counts as quoted, and a closing quote does not.
      quoted = prefixParity(quotes) ^ u64(i64(quoted) >> 63);
      const bounds = (delimiters | breaks) & ~quoted;
      const opening = quotes & quoted;
      const closing = quotes ^ opening;
      const followsBound = (bounds << 1) | afterSeparator;
      const followsClosing = (closing << 1) | afterClosing;
      afterSeparator = bounds >> 63;
      afterClosing = closing >> 63;
      const unusual = ((opening & ~followsBound) | (followsClosing & ~bounds)) & ~ignored;
      if (unusual != 0) {
        setCell(scanner, CsvCell.IsRegular, 0);
        const irregular = unusual & ~(opening & followsClosing);
        if (irregular != 0) {
          irregularAt = block + <usize>ctz(irregular);
          break;
        }
      }
      ignored |= quoted;
    }

    delimiters &= ~ignored;
    breaks &= ~ignored;
    let ends = breaks & ~((breaks << 1) | afterBreak);
    afterBreak = breaks >> 63;
    const found = delimiters | ends;

    let target = separators + count * 4;
    let rest = writeFour(target + 16, block, writeFour(target, block, found));
    for (target += 32; rest != 0; target += 16) rest = writeFour(target, block, rest);
    do {
      store<u32>(recordEnd, count + <u32>popcnt(found & (ends ^ (ends - 1))));
      recordEnd += usize(ends != 0) * 4;
      ends &= ends - 1;
    } while (ends != 0);
    count += <u32>popcnt(found);
    if (recordEnd >= lastRecordEnd || count >= <u32>MOST_SEPARATORS) break;
  }

  isFull = count >= <u32>MOST_SEPARATORS;
  const records = min<u32>(<u32>(recordEnd - recordEnds) / 4, most);
  if (records > recordCount) separatorCount = cell(recordEnds, records - 1);
  recordCount = records;
  return irregularAt;
}

function indexUnquoted(scanner: usize, start: usize, end: usize, most: u32): void {
  indexBlocks(scanner, start, end, most, false);
}

function indexQuoted(scanner: usize, start: usize, end: usize, most: u32): usize {
  return indexBlocks(scanner, start, end, most, true);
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
  let count = separatorCount;
  let flags: u32 = 0;
  do {
    at = endOfField(scanner, at, end, false);
    isFull = count >= <u32>MOST_SEPARATORS;
    if (at >= end || isFull) return false;
    if (hadTextAfterQuote) flags = MALFORMED_RECORD;
    setCell(cell(scanner, CsvCell.Separators), count++, <u32>at);
  } while (!isLineBreak(load<u8>(at++)));
  setCell(cell(scanner, CsvCell.RecordEnds), recordCount++, count | flags);
  separatorCount = count;
  return true;
}

/** Where the first record that has not been indexed starts. */
function nextRecord(scanner: usize, start: usize, end: usize): usize {
  const separators = cell(scanner, CsvCell.Separators);
  return afterLineBreaks(recordCount == 0 ? start : cell(separators, separatorCount - 1), end);
}

function indexMixed(scanner: usize, start: usize, end: usize, most: u32): void {
  const doublesQuotes = cell(scanner, CsvCell.Escape) == cell(scanner, CsvCell.Quote);
  while (recordCount < most && !isFull) {
    let at = nextRecord(scanner, start, end);
    const irregularAt = doublesQuotes ? indexQuoted(scanner, at, end, most) : at;
    if (irregularAt == 0) return;
    setCell(scanner, CsvCell.IsRegular, 0);
    at = nextRecord(scanner, start, end);
    while (at <= irregularAt && recordCount < most) {
      if (!indexOneRecord(scanner, at, end)) return;
      at = nextRecord(scanner, start, end);
    }
  }
}

/** Whether every field is blank or `""`. A lone `""` is how one column's null is written. */
function isEmptyRecord(scanner: usize, start: usize, firstSeparator: u32, fields: u32): bool {
  const quote = cell(scanner, CsvCell.Quote);
  const skipsQuoted = fields > 1 && cell(scanner, CsvCell.QuotedNulls) != 0;
  for (let field: u32 = 0; field < fields; field++) {
    const end = <usize>cell(cell(scanner, CsvCell.Separators), firstSeparator + field);
    if (skipsQuoted && end - start == 2 && load<u16>(start) == quote * 0x101) start = end;
    for (; start < end; start++) if (load<u8>(start) > SPACE) return false;
    start++;
  }
  return true;
}

/** Sorts the indexed records into rows, faults and empty rows. */
function listRecords(scanner: usize, start: usize, end: usize): void {
  const separators = cell(scanner, CsvCell.Separators);
  const recordEnds = cell(scanner, CsvCell.RecordEnds);
  const leastFields = cell(scanner, CsvCell.LeastFields);
  const spareFields = cell(scanner, CsvCell.MostFields) - leastFields;
  const mostBytes = cell(scanner, CsvCell.MostBytes);
  const keepsEmptyRows = cell(scanner, CsvCell.KeepsEmptyRows) != 0;
  let rows: u32 = 0;
  let faults: u32 = 0;
  let first: u32 = 0;
  for (let record: u32 = 0; record < recordCount; record++) {
    start = afterLineBreaks(start, end);
    const fields = cell(recordEnds, record) - first;
    const next = (first + fields) & ~MALFORMED_RECORD;
    const lineBreak = <usize>cell(separators, next - 1);
    const isGood = fields - leastFields <= spareFields && lineBreak - start <= mostBytes;
    // The first field rules out nearly every row.
    const mayBeEmpty = <usize>cell(separators, first) - start <= 2 || load<u8>(start) <= SPACE;
    const skips = mayBeEmpty && !(keepsEmptyRows && isGood);
    if (!skips || !isEmptyRecord(scanner, start, first, next - first)) {
      const list = <usize>cell(scanner, isGood ? CsvCell.Rows : CsvCell.Faults);
      const entry = list + <usize>(isGood ? rows++ : faults++) * RECORD_SIZE;
      setCell(entry, RecordCell.Start, <u32>start);
      setCell(entry, RecordCell.FirstSeparator, first);
      setCell(entry, RecordCell.Fields, fields);
    }
    first = next;
    start = lineBreak + 1;
  }
  setCell(scanner, CsvCell.RowCount, rows);
  setCell(scanner, CsvCell.FaultCount, faults);
  setCell(scanner, CsvCell.EmptyCount, recordCount - rows - faults);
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
  separatorCount = 0;
  isFull = false;
  setCell(scanner, CsvCell.IsRegular, 1);
  if (hasQuotes && cell(scanner, CsvCell.Quote) != NO_QUOTE) indexMixed(scanner, start, end, most);
  else indexUnquoted(scanner, start, end, most);
  listRecords(scanner, start, end);
  return isFull && recordCount == 0 ? 0 : nextRecord(scanner, start, end);
}

/** For text that starts inside quotes, the address of the next record, or `end`. */
export function skipCsvRecord(scanner: usize, start: usize, end: usize): usize {
  let at = endOfField(scanner, start, end, true);
  while (at < end && !isLineBreak(load<u8>(at))) at = endOfField(scanner, at + 1, end, false);
  return afterLineBreaks(min(at, end), end);
}
