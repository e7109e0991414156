// One field of every row that the last split listed, as slices of the text itself.
import { CsvCell, RecordCell } from '../../csv-scanner';
import { lengthOf, set, setSpan, startOf } from '../inline/access';
import { equalBytes } from '../inline/bytes';
import { SPACE } from './inline/blocks';
import { RECORD_SIZE, cell, setCell } from './inline/cells';

/** The address, in the list of separators, of the one that ends a field. @inline */
function separatorOf(separators: usize, record: usize, field: u32): usize {
  return separators + (cell(record, RecordCell.FirstSeparator) + field) * 4;
}

/** @inline */
function fieldStart(record: usize, separator: usize, field: u32): usize {
  return field == 0 ? cell(record, RecordCell.Start) : load<u32>(separator - 4) + 1;
}

/** For regular text, whole rows and no options. Returns how many rows are not null. */
function sliceRegular(scanner: usize, field: u32, slices: usize, validity: usize): i32 {
  const separators = cell(scanner, CsvCell.Separators);
  const quote = cell(scanner, CsvCell.Quote);
  const count = <i32>cell(scanner, CsvCell.RowCount);
  let record = <usize>cell(scanner, CsvCell.Rows);
  let present = 0;
  for (let row = 0; row < count; row++) {
    const separator = separatorOf(separators, record, field);
    const outer = fieldStart(record, separator, field);
    const quotes = u32(load<u8>(outer) == quote);
    const length = load<u32>(separator) - <u32>outer - quotes * 2;
    setSpan(slices, row, outer + quotes, length);
    set<u8>(validity, row, u8(length != 0));
    present += i32(length != 0);
    record += RECORD_SIZE;
  }
  return present;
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

/** For any text and options. Returns how many rows are not null. */
function sliceAny(scanner: usize, field: u32, slices: usize, validity: usize): i32 {
  const separators = cell(scanner, CsvCell.Separators);
  const quote = cell(scanner, CsvCell.Quote);
  const count = <i32>cell(scanner, CsvCell.RowCount);
  let present = 0;
  for (let row = 0; row < count; row++) {
    const record = <usize>cell(scanner, CsvCell.Rows) + <usize>row * RECORD_SIZE;
    let start = <usize>cell(record, RecordCell.Start);
    let end = start;
    if (field < cell(record, RecordCell.Fields)) {
      const separator = separatorOf(separators, record, field);
      start = fieldStart(record, separator, field);
      end = load<u32>(separator);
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
    present += i32(isPresent);
  }
  return present;
}

/** Writes slices and their validity, and returns how many rows are not null. */
export function sliceCsvField(scanner: usize, field: u32, slices: usize, validity: usize): i32 {
  const hasOptions = cell(scanner, CsvCell.Trims) | cell(scanner, CsvCell.NullValueCount);
  const isPlain =
    hasOptions == 0 &&
    cell(scanner, CsvCell.QuotedNulls) != 0 &&
    cell(scanner, CsvCell.IsRegular) != 0 &&
    field < cell(scanner, CsvCell.LeastFields);
  return isPlain
    ? sliceRegular(scanner, field, slices, validity)
    : sliceAny(scanner, field, slices, validity);
}
