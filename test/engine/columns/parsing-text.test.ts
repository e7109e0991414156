import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Refusal } from '../../../src/engine/columns/parse-text-rules.js';
import { parseOne, parseText, whyNotParsed } from '../../../src/engine/columns/parse-text.js';
import { readValues, vectorOf } from '../../../src/engine/columns/values.js';
import { withArena } from '../../../src/engine/memory/arena.js';
import { int32sAt } from '../../../src/engine/memory/views.js';
import * as types from '../../../src/engine/plan/types.js';
import { seeded } from '../../support/arbitraries.js';

const { BOOLEAN, DATE, FLOAT64, INT32, INT64, STRING, TIMESTAMP, decimalType } = types;
const FLOAT32 = { kind: 'float32' };
const FAILED = 'failed';

function parse(texts, type, overrides = {}) {
  const rules = { mode: 'declared', timeZone: 'UTC', ...overrides };
  return withArena((arena) => {
    const { vector, failed } = parseText(vectorOf(STRING, texts, arena), type, rules, arena);
    const values = readValues(vector, arena);
    for (const row of int32sAt(failed.rows, failed.count)) values[row] = FAILED;
    return values;
  });
}

const micros = (iso) => BigInt(Date.parse(iso)) * 1000n;
const days = (iso) => Date.parse(iso) / 86_400_000;
const cast = { mode: 'cast' };
const inferred = { mode: 'inferred' };

test.each([
  ['9007199254740993', INT64, {}, 9007199254740993n],
  ['-9223372036854775808', INT64, {}, -(2n ** 63n)],
  ['9223372036854775808', INT64, {}, FAILED],
  ['128', { kind: 'int8' }, {}, FAILED],
  [' +12 ', INT32, cast, 12],
  ['12.0', INT32, {}, 12],
  ['12.0', INT32, cast, FAILED],
  ['12.5', INT32, {}, FAILED],
  ['1e+05', INT32, {}, 100_000],
  ['2.05E+18', INT64, {}, FAILED],
  ['="2053013552326770905"', INT64, {}, 2053013552326770905n],
  ['007', INT32, {}, 7],
  ['１６９．５', FLOAT64, {}, 169.5],
  ['10²', INT32, {}, FAILED],
  ['007', INT64, inferred, FAILED],
  ['1,234,567', INT32, {}, 1_234_567],
  ['1,234', FLOAT64, {}, FAILED],
  ['1,234', FLOAT64, { groupsThousands: true }, 1234],
  ['1,234', FLOAT64, { decimalMark: ',' }, 1.234],
  ['1.234,5', FLOAT64, { decimalMark: ',' }, 1234.5],
  ['1 234.5', FLOAT64, {}, 1234.5],
  ['-0.0', FLOAT64, {}, -0],
  ['-Infinity', FLOAT64, {}, -Infinity],
  ['NaN', FLOAT64, { nullWords: ['NaN'] }, NaN],
  ['NaN', INT64, { nullWords: ['NaN'] }, null],
  ['9007199254740993', FLOAT64, inferred, FAILED],
  ['0.30000000000000004', FLOAT64, inferred, 0.1 + 0.2],
  ['1.000000059604644775390626', FLOAT32, {}, 1 + 2 ** -23],
  ['1.005', decimalType(5, 2), { mode: 'cast' }, 101n],
  ['1.005', decimalType(5, 2), {}, FAILED],
  ['1e-30', decimalType(5, 2), {}, FAILED],
  ['-1.0100', decimalType(5, 2), {}, -101n],
  ['1.005', decimalType(5, 2), inferred, FAILED],
  ['999.995', decimalType(5, 2), { mode: 'cast' }, FAILED],
  ['-123456.5', decimalType(38, 18), {}, -1234565n * 10n ** 17n],
  ['TRUE', BOOLEAN, inferred, true],
  ['no', BOOLEAN, {}, false],
  ['1', BOOLEAN, inferred, FAILED],
  ['2024-02-29', DATE, {}, days('2024-02-29')],
  ['2023-02-29', DATE, {}, FAILED],
  ['2024', DATE, cast, days('2024-01-01')],
  ['2024-03-01 10:00', DATE, cast, days('2024-03-01')],
  ['2024-03-01 10:00', DATE, {}, FAILED],
  ['1/2/2024', DATE, {}, FAILED],
  ['1/2/2024', DATE, { dateOrder: 'day-first' }, days('2024-02-01')],
  ['Tue, 1 Oct 2019', DATE, {}, days('2019-10-01')],
  ['October 1, 2019', DATE, {}, days('2019-10-01')],
  ['1969-12-31 23:59:59Z', TIMESTAMP, {}, -1_000_000n],
  ['2019-10-01 00:00:00 UTC', TIMESTAMP, {}, micros('2019-10-01T00:00Z')],
  ['2019-10-01T05:30:00.25+05:30', TIMESTAMP, {}, micros('2019-10-01T00:00:00.250Z')],
  ['2019-10-01 02:00:00 Europe/Paris', TIMESTAMP, cast, micros('2019-10-01T00:00Z')],
  ['2019-10-01 02:00:00 CST', TIMESTAMP, {}, FAILED],
  ['1/13/2018 12:33 AM', TIMESTAMP, { dateOrder: 'month-first' }, micros('2018-01-13T00:33Z')],
  ['2024-03-10 02:30:00', TIMESTAMP, { timeZone: 'America/Chicago' }, micros('2024-03-10T08:30Z')],
  ['2024-11-03 01:30:00', TIMESTAMP, { timeZone: 'America/Chicago' }, micros('2024-11-03T06:30Z')],
])('reads %j as %j under %j', (text, type, rules, expected) => {
  expect(parse([null, text], type, rules)).toEqual([null, expected]);
});

test('says that a spreadsheet rounded an id', () => {
  const reason = whyNotParsed('2.05E+18', INT64, { mode: 'declared', timeZone: 'UTC' });
  expect(reason).toMatch(/^"2.05E\+18" is not an int64: a spreadsheet has rounded it/);
});

const many = (arbitrary) => fc.array(arbitrary, { minLength: 50, maxLength: 50 });
const numberText = fc.stringMatching(/^-?\d{1,12}(\.\d{1,12})?(e-?[12]?\d)?$/);

test('rounds doubles correctly', () => {
  const halfway = fc.bigInt(2n ** 52n, 2n ** 53n).map((whole) => `${whole}.5`);
  const printed = fc.double({ min: 0, max: 1e6, noNaN: true }).map(String);
  const ratio = fc.tuple(fc.nat(), fc.nat()).map(([a, b]) => String(a / (b + 1)));
  const property = fc.property(many(fc.oneof(numberText, halfway, printed, ratio)), (texts) => {
    expect(parse(texts, FLOAT64)).toEqual(texts.map(Number));
  });
  fc.assert(property, seeded(100));
});

test('reads any instant of the years 1 to 9999', () => {
  const instant = fc.integer({ min: -62_135_596_800_000, max: 253_402_300_799_999 });
  const property = fc.property(many(instant), (times) => {
    const texts = times.map((time) => new Date(time).toISOString());
    expect(parse(texts, TIMESTAMP)).toEqual(texts.map(micros));
  });
  fc.assert(property, seeded(30));
});

describe('the kernels agree with JavaScript', () => {
  const timeText = fc.stringMatching(
    /^([12]\d{3}-[01]\d-[0-3]\d|[12]?\d[/.-]1?\d[/.-]20\d\d)([ T][0-2]?\d:[0-6]\d(:[0-6]\d(\.\d{1,8})?)?( UTC|Z| PM| ?[+-][01]\d(:?[03]0)?)?)?$/,
  );
  const damaged = (text) =>
    fc
      .tuple(text, fc.nat(30), fc.nat(1), fc.constantFrom('', ...'0-+.,:e /Té'))
      .map(([whole, at, cut, put]) => whole.slice(0, at) + put + whole.slice(at + cut));
  const numbers = fc.oneof(
    numberText,
    fc.stringMatching(/^-?\d{0,4}[.,]?\d{0,4}$/),
    fc.stringMatching(/^-?\d{1,20}(\.0)?$/),
  );
  // The kernel reads a run of times with one tail by the pattern of the first.
  const alikeTimes = (tail) =>
    fc.stringMatching(new RegExp(`^2024-02-[23][089] [012][139]:[05]\\d:[05]\\d${tail}$`));
  const rules = fc.oneof(
    fc.constant({ ...cast, timeZone: 'UTC' }),
    fc.record({
      mode: fc.constantFrom('declared', 'inferred'),
      timeZone: fc.constantFrom('UTC', '+05:30'),
      decimalMark: fc.constantFrom('.', ','),
      dateOrder: fc.constantFrom(undefined, 'day-first', 'month-first'),
    }),
  );

  test.each([
    ...[INT32, INT64, FLOAT32, FLOAT64].map((type) => [type, numbers]),
    ...[decimalType(9, 2), decimalType(38, 12)].map((type) => [type, numbers]),
    [BOOLEAN, fc.constantFrom('true', 'False', '0', '1')],
    [DATE, timeText],
    [TIMESTAMP, timeText],
    ...['', ' PM', ' UTC', '\\.\\d{3}-0[12]:30'].map((tail) => [TIMESTAMP, alikeTimes(tail)]),
  ])('on %j', (type, text) => {
    const property = fc.property(many(fc.oneof(text, damaged(text))), rules, (texts, chosen) => {
      const exact = texts.map((one) => parseOne(one, type, chosen));
      const expected = exact.map((value) => (value instanceof Refusal ? FAILED : value));
      expect(parse(texts, type, chosen)).toEqual(expected);
    });
    fc.assert(property, seeded(40));
  });
});
