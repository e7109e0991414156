// Sorting indexed records into rows, faults and empty rows.
import { CsvCell, MALFORMED_RECORD, RecordCell } from '../../../csv-scanner';
import { CARRIAGE_RETURN, LINE_FEED, SPACE, afterLineBreaks } from './blocks';
import { RECORD_SIZE, cell, setCell } from './cells';

const CRLF: u32 = CARRIAGE_RETURN | (LINE_FEED << 8);

// The next record to sort: its first byte, its first separator, and its entry in the record ends.
let start: usize = 0;
let first: usize = 0;
let recordEnd: usize = 0;

/** @inline */
function writeRecord(entry: usize, firstByte: usize, separator: usize, size: u32): usize {
  setCell(entry, RecordCell.Start, <u32>firstByte);
  setCell(entry, RecordCell.FirstSeparator, <u32>separator);
  setCell(entry, RecordCell.Size, size);
  return entry + RECORD_SIZE;
}

/**
 * Lists records for as long as they have all their fields and start with a byte that no empty row or
 * blank line starts with. Returns the new end of the rows.
 */
function listUsualRows(scanner: usize, row: usize, lastRecordEnd: usize): usize {
  const size = cell(scanner, CsvCell.MostFields) * 4;
  const delimiter = cell(scanner, CsvCell.Delimiter);
  const quote = cell(scanner, CsvCell.Quote);
  let at = start;
  let separator = first;
  let entry = recordEnd;
  for (; entry < lastRecordEnd; entry += 4) {
    const next = <usize>load<u32>(entry);
    if (next - separator != size) break;
    const byte = <u32>load<u8>(at + usize(load<u8>(at) == quote));
    if (byte <= SPACE) break;
    if (min(byte ^ delimiter, byte ^ quote) == 0) break;
    row = writeRecord(row, at, separator, size);
    const lineBreak = <usize>load<u32>(next - 4);
    at = lineBreak + 1 + usize(load<u16>(lineBreak) == CRLF);
    separator = next;
  }
  start = at;
  first = separator;
  recordEnd = entry;
  return row;
}

/** Whether every field is blank or `""`. A lone `""` is how one column's null is written. */
function isEmptyRecord(scanner: usize, next: usize): bool {
  const quotes = cell(scanner, CsvCell.Quote) * 0x101;
  const skipsQuoted = next - first > 4 && cell(scanner, CsvCell.QuotedNulls) != 0;
  let at = start;
  for (let separator = first; separator < next; separator += 4) {
    const end = <usize>load<u32>(separator);
    if (skipsQuoted && end - at == 2 && load<u16>(at) == quotes) at = end;
    for (; at < end; at++) if (load<u8>(at) > SPACE) return false;
    at++;
  }
  return true;
}

/** `firstByte` is where the first of the `count` records starts. */
export function listRecords(scanner: usize, firstByte: usize, end: usize, count: u32): void {
  const rows = <usize>cell(scanner, CsvCell.Rows);
  const faults = <usize>cell(scanner, CsvCell.Faults);
  const mostBytes = <usize>cell(scanner, CsvCell.MostBytes);
  let row = rows;
  let fault = faults;
  start = firstByte;
  first = cell(scanner, CsvCell.Separators);
  recordEnd = cell(scanner, CsvCell.RecordEnds);
  const lastRecordEnd = recordEnd + count * 4;
  while (recordEnd < lastRecordEnd) {
    if (end - start <= mostBytes) row = listUsualRows(scanner, row, lastRecordEnd);
    if (recordEnd == lastRecordEnd) break;

    start = afterLineBreaks(start, end);
    const size = load<u32>(recordEnd) - <u32>first;
    const next = first + (size & ~MALFORMED_RECORD);
    const lineBreak = <usize>load<u32>(next - 4);
    const isGood =
      (size & MALFORMED_RECORD) == 0 &&
      size / 4 >= cell(scanner, CsvCell.LeastFields) &&
      size / 4 <= cell(scanner, CsvCell.MostFields) &&
      lineBreak - start <= mostBytes;
    const isKept = isGood && cell(scanner, CsvCell.KeepsEmptyRows) != 0;
    if (isKept || !isEmptyRecord(scanner, next)) {
      if (isGood) row = writeRecord(row, start, first, size);
      else fault = writeRecord(fault, start, first, size);
    }
    start = afterLineBreaks(lineBreak, end);
    first = next;
    recordEnd += 4;
  }
  const rowCount = <u32>((row - rows) / RECORD_SIZE);
  const faultCount = <u32>((fault - faults) / RECORD_SIZE);
  setCell(scanner, CsvCell.RowCount, rowCount);
  setCell(scanner, CsvCell.FaultCount, faultCount);
  setCell(scanner, CsvCell.EmptyCount, count - rowCount - faultCount);
}
