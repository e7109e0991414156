import { lengthOf, startOf } from '../inline/access';
import { decline } from './inline/declined';
import { isAscii } from './inline/utf8';

export function declineUnlessAscii(slices: usize, count: i32): void {
  for (let row = 0; row < count; row++) {
    if (!isAscii(startOf(slices, row), lengthOf(slices, row))) decline(row);
  }
}
