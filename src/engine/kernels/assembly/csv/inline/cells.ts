import { RecordCell } from '../../../csv-scanner';

export const RECORD_SIZE: usize = <usize>RecordCell.Count * 4;

/** A cell of the scanner or of a record. @inline */
export function cell(cells: usize, index: i32): u32 {
  return load<u32>(cells + <usize>index * 4);
}

/** @inline */
export function setCell(cells: usize, index: i32, value: u32): void {
  store<u32>(cells + <usize>index * 4, value);
}
