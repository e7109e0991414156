// Formatting and parsing times by patterns that have only numbers and literal text.
//
// A pattern is a list of three-byte steps:
//
//   TimeField.Literal   the byte       0
//   any other field     least digits   most digits
import { TimeField } from '../../operations';
import { get, lengthOf, set, setSpan, startOf } from '../inline/access';
import {
  MICROS_A_DAY,
  civilOf,
  dayOf,
  daysInMonth,
  firstOfMonth,
  floorDivide,
  hasPlainYear,
  monthOf,
  yearOf,
} from './inline/calendar';
import { decline } from './inline/declined';
import { ZERO, countDigits, putByte, putDigits } from './inline/digits';

const STEP_BYTES = 3;
const BYTE = 1;
const LEAST_DIGITS = 1;
const MOST_DIGITS = 2;
const FRACTION_DIGITS = 6;

/** The current row's value of each `TimeField`. */
const FIELDS = memory.data(8 * 4, 4);

/** @inline */
function field(which: TimeField): i32 {
  return get<i32>(FIELDS, which);
}

/** @inline */
function setFields(year: i32, month: i32, day: i32, microOfDay: u64): void {
  const seconds = <u32>(microOfDay / 1_000_000);
  set<i32>(FIELDS, TimeField.Year, year);
  set<i32>(FIELDS, TimeField.Month, month);
  set<i32>(FIELDS, TimeField.Day, day);
  set<i32>(FIELDS, TimeField.Hour, seconds / 3600);
  set<i32>(FIELDS, TimeField.Minute, (seconds / 60) % 60);
  set<i32>(FIELDS, TimeField.Second, seconds % 60);
  set<i32>(FIELDS, TimeField.Fraction, <i32>(microOfDay - <u64>seconds * 1_000_000));
}

/** A row takes at most six bytes a step. */
export function formatByPattern(
  values: usize,
  count: i32,
  steps: usize,
  stepsEnd: usize,
  text: usize,
  slices: usize,
): void {
  for (let row = 0; row < count; row++) {
    const micros = get<i64>(values, row);
    const days = floorDivide(micros, MICROS_A_DAY);
    if (!hasPlainYear(days)) {
      decline(row);
      setSpan(slices, row, text, 0);
      continue;
    }
    const civil = civilOf(<i32>days);
    setFields(yearOf(civil), monthOf(civil), dayOf(civil), micros - days * MICROS_A_DAY);
    let end = text;
    for (let step = steps; step < stepsEnd; step += STEP_BYTES) {
      const which = <i32>load<u8>(step);
      const value = field(which);
      if (which == TimeField.Literal) end = putByte(end, load<u8>(step, BYTE));
      else if (which != TimeField.Fraction)
        end = putDigits(end, value, max<i32>(load<u8>(step, LEAST_DIGITS), countDigits(value)));
      else
        end =
          putDigits(end, value, FRACTION_DIGITS) - FRACTION_DIGITS + load<u8>(step, MOST_DIGITS);
    }
    setSpan(slices, row, text, <u32>(end - text));
    text = end;
  }
}

/** Reads text into the fields, and tells whether it all followed the pattern. */
function readFields(at: usize, end: usize, steps: usize, stepsEnd: usize): bool {
  setFields(1970, 1, 1, 0);
  for (let step = steps; step < stepsEnd; step += STEP_BYTES) {
    const which = <i32>load<u8>(step);
    if (which == TimeField.Literal) {
      if (at == end || load<u8>(at++) != load<u8>(step, BYTE)) return false;
      continue;
    }
    let value = 0;
    let digits = 0;
    for (; digits < <i32>load<u8>(step, MOST_DIGITS) && at < end; digits++) {
      const digit = <u32>load<u8>(at) - ZERO;
      if (digit > 9) break;
      value = value * 10 + digit;
      at++;
    }
    if (digits < <i32>load<u8>(step, LEAST_DIGITS)) return false;
    if (which == TimeField.Fraction) for (; digits < FRACTION_DIGITS; digits++) value *= 10;
    set<i32>(FIELDS, which, value);
  }
  return at == end;
}

function fieldsAreValid(): bool {
  const month = field(TimeField.Month);
  const day = field(TimeField.Day);
  if (month < 1 || month > 12 || day < 1) return false;
  if (day > 28 && day > daysInMonth(field(TimeField.Year), month)) return false;
  return field(TimeField.Hour) < 24 && field(TimeField.Minute) < 60 && field(TimeField.Second) < 60;
}

export function parseByPattern(
  slices: usize,
  count: i32,
  steps: usize,
  stepsEnd: usize,
  target: usize,
): void {
  for (let row = 0; row < count; row++) {
    const start = startOf(slices, row);
    if (!readFields(start, start + lengthOf(slices, row), steps, stepsEnd) || !fieldsAreValid()) {
      decline(row);
      continue;
    }
    const days =
      firstOfMonth(field(TimeField.Year), field(TimeField.Month)) + field(TimeField.Day) - 1;
    const seconds =
      (field(TimeField.Hour) * 60 + field(TimeField.Minute)) * 60 + field(TimeField.Second);
    set<i64>(
      target,
      row,
      <i64>days * MICROS_A_DAY + <i64>seconds * 1_000_000 + field(TimeField.Fraction),
    );
  }
}
