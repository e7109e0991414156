// Looking for text in text.
import { Placement, Wildcard } from '../../operations';
import { lengthOf, set, startOf } from '../inline/access';
import { equalBytes } from '../inline/bytes';
import { countCharacters, findBytes, nextCharacter } from './inline/utf8';

/** Writes the mask of the rows that have their needle at the given place. */
export function containSlices(
  placement: Placement,
  slices: usize,
  needles: usize,
  count: i32,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    const bytes = lengthOf(slices, row);
    const needle = startOf(needles, row);
    const length = lengthOf(needles, row);
    let found = length <= bytes;
    if (found && length > 0) {
      if (placement == Placement.Anywhere)
        found = findBytes(start, start + bytes, needle, length) != 0;
      else
        found = equalBytes(
          placement == Placement.End ? start + bytes - length : start,
          length,
          needle,
          length,
        );
    }
    set<u8>(target, row, <u8>found);
  }
}

/** The character, counted from 1, at which each needle first occurs, or 0. */
export function locateSlices(slices: usize, needles: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    const length = lengthOf(needles, row);
    const found = findBytes(start, start + lengthOf(slices, row), startOf(needles, row), length);
    set<i32>(
      target,
      row,
      found || length == 0 ? countCharacters(start, <u32>(found - start)) + 1 : 0,
    );
  }
}

/** @inline */
function literalLength(pattern: usize, patternEnd: usize): u32 {
  let at = pattern;
  while (at < patternEnd && <i32>load<u8>(at) < Wildcard.AnyCharacter) at++;
  return <u32>(at - pattern);
}

/**
 * Matches greedily. On a mismatch only the latest `%` need take more text, so the time is at worst
 * the product of the two lengths.
 */
function isLike(text: usize, end: usize, pattern: usize, patternEnd: usize): bool {
  // What follows the latest `%`, the literal bytes that it starts with, and where it was last tried.
  let section: usize = 0;
  let literal: u32 = 0;
  let attempt: usize = 0;
  while (true) {
    const token = pattern < patternEnd ? <i32>load<u8>(pattern) : -1;
    if (token == Wildcard.AnyText) {
      section = pattern + 1;
      if (section == patternEnd) return true;
      literal = literalLength(section, patternEnd);
      attempt = text;
    } else if (text < end && (token == Wildcard.AnyCharacter || token == <i32>load<u8>(text))) {
      text = token == Wildcard.AnyCharacter ? nextCharacter(text, end) : text + 1;
      pattern++;
      continue;
    } else if (text == end && token < 0) {
      return true;
    } else if (section == 0 || attempt == end) {
      return false;
    } else {
      attempt = nextCharacter(attempt, end);
    }
    if (literal > 0) {
      attempt = findBytes(attempt, end, section, literal);
      if (attempt == 0) return false;
    }
    text = attempt + literal;
    pattern = section + literal;
  }
}

/** Writes the mask of the rows that match their pattern: its bytes, with `Wildcard`s among them. */
export function matchLike(slices: usize, patterns: usize, count: i32, target: usize): void {
  for (let row = 0; row < count; row++) {
    const text = startOf(slices, row);
    const pattern = startOf(patterns, row);
    const matches = isLike(
      text,
      text + lengthOf(slices, row),
      pattern,
      pattern + lengthOf(patterns, row),
    );
    set<u8>(target, row, <u8>matches);
  }
}
