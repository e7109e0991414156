// One field of every row that the last split listed, as slices of the text itself.
import { CsvCell, Quoting, RecordCell } from '../../csv-scanner';
import { lengthOf, set, setSpan, startOf } from '../inline/access';
import { equalBytes } from '../inline/bytes';
import { SPACE } from './inline/blocks';
import { RECORD_SIZE, cell, setCell } from './inline/cells';

/** The separators before and after a field, as the low and the high half. @inline */
function boundsOf(record: usize, field: u32): u64 {
  const separator = <usize>cell(record, RecordCell.FirstSeparator);
  if (field != 0) return load<u64>(separator + field * 4 - 4);
  return u64(cell(record, RecordCell.Start) - 1) | (u64(load<u32>(separator)) << 32);
}

/** Added to a slice, this takes off its first byte. */
const DROP_FIRST: u64 = 0xffffffff00000001;
/** And this its first and its last. */
const DROP_BOTH: u64 = 0xfffffffe00000001;

/** @inline */
function sliceOf(record: usize, field: u32, quote: u32, hasQuotes: bool): u64 {
  const bounds = boundsOf(record, field);
  const slice = bounds - (bounds << 32) + DROP_FIRST;
  return hasQuotes ? slice + u64(load<u8>(<usize>slice) == quote) * DROP_BOTH : slice;
}

/**
 * For whole rows, plain quoting and no options. The caller passes a constant for `hasQuotes`, and
 * for `field` if that is 0.
 * @inline
 */
function slicePlain(scanner: usize, field: u32, hasQuotes: bool, slices: usize): void {
  const quote = cell(scanner, CsvCell.Quote);
  const end = slices + cell(scanner, CsvCell.RowCount) * 8;
  let record = <usize>cell(scanner, CsvCell.Rows);
  for (; slices + 8 < end; slices += 16) {
    store<u64>(slices, sliceOf(record, field, quote, hasQuotes));
    store<u64>(slices, sliceOf(record + RECORD_SIZE, field, quote, hasQuotes), 8);
    record += RECORD_SIZE * 2;
  }
  if (slices < end) store<u64>(slices, sliceOf(record, field, quote, hasQuotes));
}

/** The lengths of four slices. @inline */
function fourLengths(slices: usize): v128 {
  return i32x4.shuffle(v128.load(slices), v128.load(slices, 16), 1, 3, 5, 7);
}

/** Makes the empty slices null, eight at a time. */
function markEmptyAsNull(slices: usize, count: i32, validity: usize): void {
  for (let row = 0; row < count; row += 8) {
    const at = slices + <usize>row * 8;
    const lengths = i16x8.narrow_i32x4_s(fourLengths(at), fourLengths(at + 32));
    const isPresent = i8x16.min_u(i8x16.narrow_i16x8_u(lengths, lengths), i8x16.splat(1));
    v128.store64_lane(validity + row, isPresent, 0);
  }
}

function containsByte(start: usize, end: usize, byte: u32): bool {
  for (let at = start; at < end; at += 16) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(<i8>byte)));
    if (found != 0) return at + ctz(found) < end;
  }
  return false;
}

/** Copies a field's text without its escapes, which leaves the original for a bad row's report. */
function unescape(scanner: usize, start: usize, end: usize): usize {
  const quote = cell(scanner, CsvCell.Quote);
  const escape = cell(scanner, CsvCell.Escape);
  let target = <usize>cell(scanner, CsvCell.Unescaped);
  for (let at = start; at < end; at++) {
    const next = <u32>load<u8>(at, 1);
    if (load<u8>(at) == escape && (next == quote || next == escape)) at++;
    store<u8>(target++, load<u8>(at));
  }
  setCell(scanner, CsvCell.Unescaped, <u32>target);
  return target;
}

function isNullValue(scanner: usize, start: usize, length: u32): bool {
  const values = cell(scanner, CsvCell.NullValues);
  for (let index = 0; index < <i32>cell(scanner, CsvCell.NullValueCount); index++) {
    if (equalBytes(start, length, startOf(values, index), lengthOf(values, index))) return true;
  }
  return length == 0;
}

/** For any text and options. */
function sliceAny(scanner: usize, field: u32, slices: usize, validity: usize): void {
  const quote = cell(scanner, CsvCell.Quote);
  const count = <i32>cell(scanner, CsvCell.RowCount);
  for (let row = 0; row < count; row++) {
    const record = <usize>cell(scanner, CsvCell.Rows) + <usize>row * RECORD_SIZE;
    let start = <usize>cell(record, RecordCell.Start);
    let end = start;
    if (field * 4 < cell(record, RecordCell.Size)) {
      const bounds = boundsOf(record, field);
      start = <usize>bounds + 1;
      end = <usize>(bounds >> 32);
    }
    if (cell(scanner, CsvCell.Trims)) {
      while (start < end && load<u8>(start) == SPACE) start++;
      while (start < end && load<u8>(end - 1) == SPACE) end--;
    }
    const isQuoted = start < end && load<u8>(start) == quote;
    if (isQuoted) {
      start++;
      do end--;
      while (end > start && load<u8>(end) != quote);
      if (containsByte(start, end, cell(scanner, CsvCell.Escape))) {
        const copy = cell(scanner, CsvCell.Unescaped);
        end = unescape(scanner, start, end);
        start = copy;
      }
    }
    const mayBeNull = !isQuoted || cell(scanner, CsvCell.QuotedNulls) != 0;
    const isPresent = !mayBeNull || !isNullValue(scanner, start, <u32>(end - start));
    setSpan(slices, row, start, <u32>(end - start));
    set<u8>(validity, row, u8(isPresent));
  }
}

/** Writes a slice for each row, and their validity. */
export function sliceCsvField(scanner: usize, field: u32, slices: usize, validity: usize): void {
  const quoting = <i32>cell(scanner, CsvCell.Quoting);
  const hasOptions = cell(scanner, CsvCell.Trims) | cell(scanner, CsvCell.NullValueCount);
  const isPlain =
    hasOptions == 0 &&
    (quoting == Quoting.None ||
      (quoting == Quoting.Plain && cell(scanner, CsvCell.QuotedNulls) != 0)) &&
    field < cell(scanner, CsvCell.LeastFields);
  if (!isPlain) {
    sliceAny(scanner, field, slices, validity);
    return;
  }
  if (field == 0) slicePlain(scanner, 0, true, slices);
  else if (quoting == Quoting.None) slicePlain(scanner, field, false, slices);
  else slicePlain(scanner, field, true, slices);
  markEmptyAsNull(slices, cell(scanner, CsvCell.RowCount), validity);
}
