// A Snappy compressor. The stream is the original size as a varint, then elements:
//
//   literal      length - 1 (6 bits) | 00   bytes ...     60 and 61: 1 or 2 length bytes follow
//   near copy    offset's top (3 bits) | length - 4 (3 bits) | 01   offset's low byte
//   far copy     length - 1 (6 bits) | 10   offset: u16
//
// Input is taken a block at a time, so that an offset always fits 16 bits.
import { copyPadded } from '../inline/access';
import { appendVarint } from './inline/varint';

const BLOCK_SIZE: usize = 1 << 16;
const SHORTEST_MATCH: u32 = 4;
const NEAR_COPY: u32 = 1;
const FAR_COPY: u32 = 2;
const LONGEST_NEAR_COPY: u32 = 11;
const FARTHEST_NEAR_COPY: u32 = 2047;
const LONGEST_COPY: u32 = 64;
const ONE_LENGTH_BYTE: u32 = 60;
const TWO_LENGTH_BYTES: u32 = 61;
/** The step grows by one for every 32 misses, so input that does not compress is soon passed. */
const MISSES_PER_STEP_BITS: u32 = 5;

const HASH_BITS: u32 = 14;
const TABLE_BYTES = 2 << 14;
/** For the hash of four bytes, where in the block they were last seen, as u16. */
const LAST_SEEN = memory.data(TABLE_BYTES, 16);

/** @inline */
function entryFor(word: u32): usize {
  return LAST_SEEN + ((word * 0x1e35a7bd) >> (32 - HASH_BITS)) * 2;
}

/** @inline */
function appendLiteral(end: usize, bytes: usize, length: u32): usize {
  const stored = length - 1;
  if (stored < ONE_LENGTH_BYTE) {
    store<u8>(end, <u8>(stored << 2));
    end += 1;
  } else {
    const isShort = stored < 256;
    store<u8>(end, <u8>((isShort ? ONE_LENGTH_BYTE : TWO_LENGTH_BYTES) << 2));
    store<u16>(end, <u16>stored, 1);
    end += isShort ? 2 : 3;
  }
  copyPadded(end, bytes, length);
  return end + length;
}

/** @inline */
function appendCopy(end: usize, offset: u32, length: u32): usize {
  while (length > LONGEST_COPY) {
    const part = min(LONGEST_COPY, length - SHORTEST_MATCH);
    store<u32>(end, FAR_COPY | ((part - 1) << 2) | (offset << 8));
    end += 3;
    length -= part;
  }
  const near = NEAR_COPY | ((length - 4) << 2) | ((offset >> 8) << 5) | ((offset & 0xff) << 8);
  const far = FAR_COPY | ((length - 1) << 2) | (offset << 8);
  const isNear = (<u32>(length <= LONGEST_NEAR_COPY)) & (<u32>(offset <= FARTHEST_NEAR_COPY));
  store<u32>(end, select<u32>(near, far, isNear));
  return end + 3 - isNear;
}

/** How many bytes agree, up to `most`, given that the first four do. @inline */
function matchLength(earlier: usize, later: usize, most: u32): u32 {
  let length = SHORTEST_MATCH;
  while (length < most) {
    const difference = load<u64>(earlier + length) ^ load<u64>(later + length);
    if (difference != 0) {
      length += (<u32>ctz(difference)) >> 3;
      break;
    }
    length += 8;
  }
  return min(length, most);
}

function compressBlock(block: usize, blockEnd: usize, end: usize): usize {
  // Every entry now names the block's first byte. A candidate is compared before it is used.
  memory.fill(LAST_SEEN, 0, TABLE_BYTES);
  let unwritten = block;
  let position = block + 1;
  let misses: u32 = 0;
  while (position + SHORTEST_MATCH <= blockEnd) {
    const word = load<u32>(position);
    const entry = entryFor(word);
    const candidate = block + <usize>load<u16>(entry);
    store<u16>(entry, <u16>(position - block));
    if (load<u32>(candidate) != word) {
      position += 1 + (misses++ >> MISSES_PER_STEP_BITS);
      continue;
    }
    if (position > unwritten) end = appendLiteral(end, unwritten, <u32>(position - unwritten));
    const length = matchLength(candidate, position, <u32>(blockEnd - position));
    end = appendCopy(end, <u32>(position - candidate), length);
    position += length;
    store<u16>(entryFor(load<u32>(position - 1)), <u16>(position - 1 - block));
    unwritten = position;
    misses = 0;
  }
  if (unwritten < blockEnd) end = appendLiteral(end, unwritten, <u32>(blockEnd - unwritten));
  return end;
}

/** Returns the compressed size. `target` needs room for `32 + size + size / 6` bytes. */
export function compressSnappy(source: usize, size: u32, target: usize): u32 {
  let end = appendVarint(target, size);
  for (let done: usize = 0; done < size; done += BLOCK_SIZE) {
    end = compressBlock(source + done, source + min<usize>(done + BLOCK_SIZE, size), end);
  }
  return <u32>(end - target);
}
