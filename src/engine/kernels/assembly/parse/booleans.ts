// Text to booleans. `integers.ts` describes what is done with other forms.
import { ParseMode } from '../../text-rules';
import { isValid, lengthOf, set, startOf } from '../inline/access';
import { ZERO } from './inline/digits';

const TRUE: u64 = 0x65757274;
const FALSE: u64 = 0x65736c6166;
const ALL_LOWER_CASE: u64 = 0x2020202020202020;

/** Reads `true` and `false` in any case, and 1 and 0 unless the type was inferred. */
export function parseBooleans(
  slices: usize,
  validity: usize,
  count: i32,
  mode: i32,
  target: usize,
  unread: usize,
): i32 {
  let unreadCount = 0;
  for (let row = 0; row < count; row++) {
    const length = lengthOf(slices, row);
    const bytes = load<u64>(startOf(slices, row));
    const word = bytes | ALL_LOWER_CASE;
    const digit = select<u32>(<u32>(bytes & 0xff), 0, length == 1 && mode != ParseMode.Inferred);
    const isTrue = (i32(length == 4) & i32((word & 0xffffffff) == TRUE)) | i32(digit == ZERO + 1);
    const isFalse = (i32(length == 5) & i32((word & 0xffffffffff) == FALSE)) | i32(digit == ZERO);
    set<u8>(target, row, <u8>isTrue);
    if ((isTrue | isFalse) == 0 && isValid(validity, row)) set<i32>(unread, unreadCount++, row);
  }
  return unreadCount;
}
