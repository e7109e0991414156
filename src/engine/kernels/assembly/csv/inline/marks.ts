// Finding the marks in a stretch of text. Each block of 64 bytes gives three masks:
//
//   text         a , " b , c " \n
//   delimiters   0 1 0 0 1 0 0 0      then 0 1 0 0 0 0 0 0
//   breaks       0 0 0 0 0 0 0 1
//   quotes       0 0 1 0 0 0 1 0      whose running parity is 0 0 1 1 1 1 0 0
//
// Each step is a loop of its own: short loops stay in registers, and their rounds overlap.
import { CSV_STRETCH, CsvCell, Quoting } from '../../../csv-scanner';
import { BLOCK, CARRIAGE_RETURN, LINE_FEED } from './blocks';
import { setCell } from './cells';

export const DELIMITERS = 0;
export const BREAKS = 8;
const QUOTES = 16;
export const MASKS_SIZE: usize = 24;
export const MASKS = memory.data((CSV_STRETCH / BLOCK) * <i32>MASKS_SIZE, 8);

/** Loaded, because V8 would build a literal anew each time round a loop. */
const LINE_BREAKS = memory.data<u8>([<u8>LINE_FEED, <u8>CARRIAGE_RETURN]);

/** Writes sixteen bits of each mask. @inline */
function markSixteen(
  bytes: v128,
  masks: usize,
  delimiter: v128,
  feed: v128,
  carriageReturn: v128,
  quote: v128,
  hasQuotes: bool,
): void {
  const breaks = v128.or(i8x16.eq(bytes, feed), i8x16.eq(bytes, carriageReturn));
  store<u16>(masks, i8x16.bitmask(i8x16.eq(bytes, delimiter)), DELIMITERS);
  store<u16>(masks, i8x16.bitmask(breaks), BREAKS);
  if (hasQuotes) store<u16>(masks, i8x16.bitmask(i8x16.eq(bytes, quote)), QUOTES);
}

/** @inline */
function markBlocks(scanner: usize, block: usize, end: usize, hasQuotes: bool): usize {
  const delimiter = v128.load8_splat(scanner + CsvCell.Delimiter * 4);
  const quote = v128.load8_splat(scanner + CsvCell.Quote * 4);
  const feed = v128.load8_splat(LINE_BREAKS);
  const other = v128.load8_splat(LINE_BREAKS, 1);
  let masks = MASKS;
  do {
    markSixteen(v128.load(block), masks, delimiter, feed, other, quote, hasQuotes);
    markSixteen(v128.load(block, 16), masks + 2, delimiter, feed, other, quote, hasQuotes);
    markSixteen(v128.load(block, 32), masks + 4, delimiter, feed, other, quote, hasQuotes);
    markSixteen(v128.load(block, 48), masks + 6, delimiter, feed, other, quote, hasQuotes);
    masks += MASKS_SIZE;
    block += BLOCK;
  } while (block < end);
  return masks;
}

/** Writes the masks of up to `CSV_STRETCH` bytes from `MASKS` on, and returns where they end. */
export function findMarks(scanner: usize, start: usize, end: usize, hasQuotes: bool): usize {
  return hasQuotes ? markBlocks(scanner, start, end, true) : markBlocks(scanner, start, end, false);
}

/** Each bit becomes the parity of itself and all lower bits. @inline */
function runningParity(bits: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ (bits << 32);
}

// The masks of the last block, whose top bits carry over to the next.
let lastQuoted: u64 = 0;
let lastBounds: u64 = 0;
let lastClosing: u64 = 0;

export function startOutsideQuotes(): void {
  lastQuoted = 0;
  lastBounds = u64.MAX_VALUE;
  lastClosing = 0;
}

/**
 * Clears the delimiters and line breaks that are quoted. Returns the offset in the stretch of the
 * first byte that is not regular, where it stops, or -1.
 */
export function dropQuotedMarks(scanner: usize, masksEnd: usize): i32 {
  let quoted = lastQuoted;
  let bounds = lastBounds;
  let closing = lastClosing;
  for (let masks = MASKS; masks < masksEnd; masks += MASKS_SIZE) {
    const quotes = load<u64>(masks, QUOTES);
    const afterBound = bounds >> 63;
    const afterClosing = closing >> 63;
    // An opening quote counts as quoted, and a closing quote does not.
    quoted = runningParity(quotes) ^ u64(i64(quoted) >> 63);
    const delimiters = load<u64>(masks, DELIMITERS) & ~quoted;
    const breaks = load<u64>(masks, BREAKS) & ~quoted;
    store<u64>(masks, delimiters, DELIMITERS);
    store<u64>(masks, breaks, BREAKS);
    bounds = delimiters | breaks;
    closing = quotes & ~quoted;
    const opening = quotes ^ closing;
    const followsClosing = (closing << 1) | afterClosing;
    const unusual = (opening & ~((bounds << 1) | afterBound)) | (followsClosing & ~bounds);
    if (unusual == 0) continue;
    setCell(scanner, CsvCell.Quoting, Quoting.Any);
    const irregular = unusual & ~(opening & followsClosing);
    if (irregular != 0) return <i32>((masks - MASKS) / MASKS_SIZE) * BLOCK + <i32>ctz(irregular);
  }
  lastQuoted = quoted;
  lastBounds = bounds;
  lastClosing = closing;
  return -1;
}
