import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lit, makeDate, makeTimestamp } from '../../../src/engine/frame/expressions/public.js';
import { expectAsDuckDb } from './against-duckdb.js';
import { FAILS, compute, expectOutcomes, outcomes, strict } from './evaluating.js';
import { between, sampleRows } from './samples.js';

const DAY = 86_400_000_000n;
const PARTS = {
  year: 'year(a)',
  quarter: 'quarter(a)',
  month: 'month(a)',
  day: 'day(a)',
  dayOfYear: 'dayofyear(a)',
  dayOfWeek: 'dayofweek(a) + 1',
  weekday: 'isodow(a) - 1',
  weekOfYear: 'week(a)',
};
const UNITS = [
  'year',
  'quarter',
  'month',
  'week',
  'day',
  'hour',
  'minute',
  'second',
  'millisecond',
  'microsecond',
];

const at = (text) => lit(new Date(text));

describe('agrees with DuckDB', () => {
  test.each(Object.entries(PARTS))('%s', async (name, sql) => {
    const build = (c) => c.a[name]();
    await expectAsDuckDb({ a: 'date' }, build, sql);
    await expectAsDuckDb({ a: 'timestamp' }, build, sql);
    // Batches that keep within one month or year, and that leave it by a microsecond.
    for (const [first, last] of [
      [0n, 31n * DAY - 1n],
      [0n, 31n * DAY],
      [-1n, DAY],
      [0n, 365n * DAY],
    ]) {
      const a = fc.oneof(fc.bigInt(first, last), fc.constantFrom(first, last));
      await expectAsDuckDb({ a: 'timestamp' }, build, sql, { values: { a } });
    }
    await expectAsDuckDb({ a: 'date' }, build, sql, { values: { a: between(-30, 30) } });
    await expectAsDuckDb({ a: 'date' }, build, sql, { values: { a: between(-2e9, 2e9) } });
  });

  test.each([
    [(c) => c.a.hour(), 'hour(a)'],
    [(c) => c.a.minute(), 'minute(a)'],
    [(c) => c.a.second(), 'second(a)'],
    [(c) => c.a.microsecond(), 'microsecond(a) % 1000000'],
    [(c) => c.a.lastDay(), 'last_day(a)'],
    [(c) => c.a.dateDiff(c.b), 'a::date - b'],
    [(c) => c.b.add(3).subtract(c.b.subtract(c.a.day())), '(b + 3) - (b - day(a)::int)'],
    [(c) => c.a.epochMicros(), 'epoch_us(a)'],
    [(c) => c.a.epochMillis().fromEpochMillis(), 'a - to_microseconds(microsecond(a) % 1000)'],
    [(c) => c.a.epochSeconds().fromEpochSeconds(), 'a - to_microseconds(microsecond(a) % 1000000)'],
    [(c) => c.a.epochMicros().fromEpochMicros(), 'a'],
    [(c) => c.b.epochDays().add(1).fromEpochDays(), 'b + 1'],
    [(c) => c.a.formatTime('yyyy-MM-dd HH:mm:ss.SSSSSS'), "strftime(a, '%Y-%m-%d %H:%M:%S.%f')"],
    [(c) => c.a.formatTime("d/M 'at' H:m:s.SSS"), "strftime(a, '%-d/%-m at %-H:%-M:%-S.%g')"],
    [
      (c) => c.a.formatTime('EEE EEEE MMM MMMM yy DDD hh a'),
      "strftime(a, '%a %A %b %B %y %j %I %p')",
    ],
  ])('on a timestamp and a date (%#)', async (build, sql) => {
    await expectAsDuckDb({ a: 'timestamp', b: 'date' }, build, sql);
  });

  test.each(UNITS)('in units of a %s', async (unit) => {
    for (const a of ['date', 'timestamp']) {
      const options = { values: { n: between(-50, 50) } };
      await expectAsDuckDb({ a }, (c) => c.a.truncate(unit), `date_trunc('${unit}', a::timestamp)`);
      await expectAsDuckDb(
        { a, n: 'int32' },
        (c) => c.a.addTime(c.n, unit),
        `a + interval (n) ${unit}`,
        options,
      );
    }
    // DuckDB takes the end of a short month for a whole month, where Spark does not.
    const early = fc
      .tuple(between(0, 40), between(0, 27 * 24))
      .map(([month, hour]) => BigInt(Date.UTC(1968, month, 1, hour)) * 1000n);
    await expectAsDuckDb(
      { a: 'timestamp', b: 'timestamp' },
      (c) => c.a.timeSince(c.b, unit),
      `date_sub('${unit}', b, a)`,
      { values: { a: early, b: early } },
    );
  });

  test('on dates and timestamps made from parts', async () => {
    const schema = { y: 'int32', m: 'int32', d: 'int32' };
    const values = {
      y: between(1895, 2005),
      m: between(0, 13),
      d: fc.oneof(between(0, 3), between(28, 32)),
    };
    await expectAsDuckDb(schema, (c) => makeDate(c.y, c.m, c.d), 'make_date(y, m, d)', { values });
    await expectAsDuckDb(
      schema,
      (c) => makeTimestamp(c.y, c.m, c.d, c.m, c.d, 1.25),
      'make_timestamp(y, m, d, m, d, 1.25)',
      { values },
    );
  });
});

test('the last microsecond of a day is in that day, however far from 1970', () => {
  const nearMidnight = fc
    .tuple(between(-106_751_990, 106_751_990), between(-1, 0))
    .map(([days, micros]) => BigInt(days) * DAY + BigInt(micros));
  const rows = sampleRows({ a: 'timestamp' }, { a: nearMidnight }, 500);
  expectOutcomes(
    { a: 'timestamp' },
    (c) => c.a.cast('date'),
    rows,
    strict((a) => Number(a % DAY === 0n ? a / DAY : (a + 1n) / DAY - 1n)),
  );
});

test('times that leave the range are errors', () => {
  const overflow = expect.objectContaining({ code: 'OVERFLOW' });
  expect(() => compute(() => at(0).addTime(300_000, 'year'))).toThrow(overflow);
  expect(() =>
    compute(() =>
      at(0)
        .cast('date')
        .addTime(2n ** 40n, 'day'),
    ),
  ).toThrow(overflow);
  expect(() =>
    compute(() =>
      at(0)
        .cast('date')
        .addTime(2n ** 62n, 'month'),
    ),
  ).toThrow(overflow);
  expect(() => compute(() => lit(2n ** 62n).fromEpochMillis())).toThrow(overflow);
  expect(() => compute(() => at(0).truncate('decade'))).toThrow('truncate() has no unit "decade"');
});

test.each([
  ['1997-02-28T10:30Z', '1996-10-30', 3.94959677],
  ['2020-02-29T23:00Z', '2020-01-31', 1],
  ['2020-01-15T01:00Z', '2020-03-15T09:00Z', -2],
])('monthsBetween %s and %s is %d', (end, start, months) => {
  expect(compute(() => at(end).monthsBetween(at(start)))).toBe(months);
});

test.each([
  ['2020-02-29', '2020-01-31', 0n],
  ['2020-03-01T01:00Z', '2020-01-31T12:00Z', 0n],
  ['2020-01-31T12:00Z', '2020-03-31T01:00Z', -1n],
])('the whole months at %s since %s are those that Spark counts', (end, start, months) => {
  expect(compute(() => at(end).timeSince(at(start), 'month'))).toBe(months);
});

describe('patterns', () => {
  test.each([
    'yyyyMMddHHmmssSSSSSS',
    'd/M/yyyy H:m:s.SSSSSS',
    "MMMM d, yyyy 'o''clock' h:mm:ss.SSSSSSSSS a",
    'yyyy-DDD kk:mm:ss.SSSSSS VV',
  ])('%s reads what it writes', (pattern) => {
    expectOutcomes(
      { a: 'timestamp' },
      (c) => c.a.formatTime(pattern).parseTimestamp(pattern),
      sampleRows({ a: 'timestamp' }),
      (a) => a,
    );
  });

  test.each([
    ['M/d/yyyy H:mm', '1/31/2018 22:56', '2018-01-31T22:56Z'],
    ['dd-MMM-yy', '05-fEB-99', '2099-02-05'],
    ['HH:mm:ss.SSS', '01:02:03.5', '1970-01-01T01:02:03.500Z'],
    ["yyyy-MM-dd'T'HH:mmXXX", '2020-01-01T09:00+09:00', '2020-01-01'],
    ['yyyy-MM-dd[ HH:mm]', '2020-01-02', '2020-01-02'],
    ['yyyy-MM-dd HH:mm:ss z', '2019-10-01 00:00:00 UTC', '2019-10-01'],
    ['yyyy-MM-dd h a', '2020-01-01 12 AM', '2020-01-01'],
  ])('%s reads %s', (pattern, text, iso) => {
    expect(compute(() => lit(text).parseTimestamp(pattern))).toEqual(new Date(iso));
  });

  test('text that names no time fails, or is null', () => {
    const texts = [
      '2019-02-29 00',
      '2019-13-01 00',
      '2019-01-01 24',
      '2019-1-01 00',
      '2019-01-01 00 ',
      '',
      '2020-02-29 23',
    ];
    const results = (name) =>
      outcomes(
        { a: 'string' },
        (c) => c.a[name]('yyyy-MM-dd HH'),
        texts.map((text) => [text]),
      );
    expect(results('parseDate')).toEqual([...Array(6).fill(FAILS), 18_321]);
    expect(results('tryParseDate')).toEqual([...Array(6).fill(null), 18_321]);
  });

  test('a pattern that Spark refuses is refused', () => {
    expect(() => compute(() => at(0).formatTime('YYYY-MM'))).toThrow(
      'YYYY is not supported. Write yyyy for the year.',
    );
    expect(() => compute(() => lit('Mon').parseDate('EEE'))).toThrow(
      'EEE can be formatted but not parsed',
    );
  });
});

describe('in a zone other than UTC', () => {
  const zone = 'America/New_York';
  const inZone = (expression, timeZone = zone) => compute(() => expression, {}, timeZone);

  test.each([zone, 'Asia/Kathmandu'])(
    'parts and text are what the clocks of %s show',
    (timeZone) => {
      const schema = { a: 'timestamp' };
      const rows = sampleRows(schema, {
        a: between(0, 2e9).map((seconds) => BigInt(seconds) * 1_000_000n),
      });
      const format = new Intl.DateTimeFormat('sv', {
        timeZone,
        dateStyle: 'short',
        timeStyle: 'medium',
      });
      const shown = (a) => format.format(Number(a / 1000n));
      const check = (build, reference) =>
        expectOutcomes(schema, build, rows, strict(reference), timeZone);
      check((c) => c.a.cast('string'), shown);
      check((c) => c.a.formatTime('yyyy-MM-dd HH:mm:ss'), shown);
      check(
        (c) => c.a.day(),
        (a) => Number(shown(a).slice(8, 10)),
      );
      check(
        (c) => c.a.hour(),
        (a) => Number(shown(a).slice(11, 13)),
      );
      check(
        (c) => c.a.truncate('month').cast('string'),
        (a) => `${shown(a).slice(0, 8)}01 00:00:00`,
      );
      check(
        (c) => c.a.truncate('hour').cast('string'),
        (a) => `${shown(a).slice(0, 13)}:00:00`,
      );
    },
  );

  test('a day follows the clocks, and an hour does not', () => {
    const saturdayNoon = at('2024-03-09T17:00Z');
    expect(inZone(saturdayNoon.addTime(1, 'day'))).toEqual(new Date('2024-03-10T16:00Z'));
    expect(inZone(saturdayNoon.addTime(24, 'hour'))).toEqual(new Date('2024-03-10T17:00Z'));
    expect(inZone(at('2024-03-10T16:00Z').timeSince(saturdayNoon, 'day'))).toBe(1n);
  });

  test('the two hours that share a reading stay apart', () => {
    expect(inZone(at('2024-11-03T05:30Z').truncate('hour'))).toEqual(new Date('2024-11-03T05:00Z'));
    expect(inZone(at('2024-11-03T06:30Z').truncate('hour'))).toEqual(new Date('2024-11-03T06:00Z'));
  });

  test('text, parts and dates are local times', () => {
    const midnight = new Date('2024-01-02T05:00Z');
    expect(inZone(lit('2.1.2024').parseTimestamp('d.M.yyyy'))).toEqual(midnight);
    expect(inZone(lit('2 Jan 2024').parseTimestamp('d MMM yyyy'))).toEqual(midnight);
    expect(inZone(makeTimestamp(2024, 1, 2, 0, 0, 0))).toEqual(midnight);
    expect(inZone(makeDate(2024, 1, 2).cast('timestamp'))).toEqual(midnight);
    expect(inZone(lit('2.1.2024').parseDate('d.M.yyyy'), 'Asia/Seoul')).toEqual(
      new Date('2024-01-02'),
    );
    expect(inZone(lit(midnight).formatTime('QQQ X XXX Z VV'))).toBe(
      'Q1 -05 -05:00 -0500 America/New_York',
    );
  });

  test('fromUtc and toUtc shift by a named zone', () => {
    expect(compute(() => at('2020-01-01').fromUtc('Asia/Seoul'))).toEqual(
      new Date('2020-01-01T09:00Z'),
    );
    expect(compute(() => at('2020-01-01').toUtc('-02:30'))).toEqual(new Date('2020-01-01T02:30Z'));
    expect(() => compute(() => at(0).toUtc('Mars/Base'))).toThrow('knows no time zone');
  });
});
