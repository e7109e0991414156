// Pairing the rows of a hash join. The build side's rows are grouped by key id, as `groupRowsById`
// leaves them.
import { get, set } from '../inline/access';

const PROBE_ROW = 0;
const MATCHES_DONE = 4;

/**
 * Lists up to `capacity` pairs of a probe row and a build row with the same key id, and returns how
 * many. `cursor` holds two int32, zero at first, from which the next call goes on.
 */
export function pairRows(
  ids: usize,
  count: i32,
  starts: usize,
  grouped: usize,
  cursor: usize,
  capacity: i32,
  probeRows: usize,
  buildRows: usize,
): i32 {
  let row = load<i32>(cursor, PROBE_ROW);
  let done = load<i32>(cursor, MATCHES_DONE);
  let pairs = 0;
  for (; row < count; row++) {
    const id = get<i32>(ids, row);
    if (id < 0) continue;
    const start = get<i32>(starts, id);
    const end = get<i32>(starts, id + 1);
    let match = start + done;
    for (; match < end && pairs < capacity; match++) {
      set<i32>(probeRows, pairs, row);
      set<i32>(buildRows, pairs, get<i32>(grouped, match));
      pairs++;
    }
    if (match < end) {
      done = match - start;
      break;
    }
    done = 0;
  }
  store<i32>(cursor, row, PROBE_ROW);
  store<i32>(cursor, done, MATCHES_DONE);
  return pairs;
}

/** Sets the mask at the listed rows. */
export function markRows(rows: usize, count: i32, mask: usize): void {
  for (let index = 0; index < count; index++) set<u8>(mask, get<i32>(rows, index), 1);
}

/** Sets the mask wherever an id was found. */
export function markFound(ids: usize, count: i32, mask: usize): void {
  for (let row = 0; row < count; row++) {
    set<u8>(mask, row, get<u8>(mask, row) | (<u8>(get<i32>(ids, row) >= 0)));
  }
}

/** Sets the id to -1 in the rows that are null. */
export function hideIds(ids: usize, count: i32, validity: usize): void {
  for (let row = 0; row < count; row++) {
    set<i32>(ids, row, get<i32>(ids, row) | (i32(get<u8>(validity, row)) - 1));
  }
}

/** As `pairRows` for a whole batch, where each id is that of exactly one build row, and its index. */
export function pairUniqueRows(ids: usize, count: i32, probeRows: usize, buildRows: usize): i32 {
  let pairs = 0;
  for (let row = 0; row < count; row++) {
    const id = get<i32>(ids, row);
    set<i32>(probeRows, pairs, row);
    set<i32>(buildRows, pairs, id);
    pairs += i32(id >= 0);
  }
  return pairs;
}
