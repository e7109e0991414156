// Whatever text the SQL for reading takes for a value, a local read takes for the same one.
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Refusal } from '../../src/engine/columns/parse-text-rules.js';
import { parseOne } from '../../src/engine/columns/parse-text.js';
import { parseType } from '../../src/engine/frame/type-spec.js';
import { fromText } from '../../src/io/spark/read/from-text.js';
import { literalSql } from '../../src/io/spark/sql/literals.js';
import { quoteText } from '../../src/io/spark/sql/spelling.js';
import { seeded } from '../support/arbitraries.js';
import { SPARK, openSpark } from './spark-server.js';

const ZONE = 'Europe/Paris';

const joined = (...parts) =>
  fc.tuple(...parts.map((each) => fc.constantFrom(...each))).map((texts) => texts.join(''));
const NUMBERS = joined(
  ['', '', '', '-', '+', ' '],
  [
    '',
    '0',
    '007',
    '1',
    '12',
    '128',
    '1,234',
    '1.234',
    '16777217',
    '9007199254740993',
    'NaN',
    'inf',
    'yes',
    'TRUE',
  ],
  ['', '', '', '.', '.0', '.5', ',5', '.000', ',000', '.125', '.1000000000000000001'],
  ['', '', '', '', 'e2', 'E-3', 'e40', 'e999', 'd', ' '],
);
const TIMES = joined(
  [
    '2024-03-31',
    '2024-10-27',
    '2024-2-30',
    '0001-1-1',
    '0000-01-01',
    '1/2/2024',
    '13.1.2024',
    '2024',
  ],
  ['', '', ' 2:30', 'T02:30:00', ' 23:59:59.1234567', ' 24:00:00', ' 23:59:60', ' 9:05:01.5'],
  ['', '', '', 'Z', ' UTC', '+05:30', ' -0800', '+05', '+19:00', ' CST'],
);
const CASES = [
  [
    NUMBERS,
    ['boolean', 'int8', 'int64', 'float32', 'float64', 'decimal(8,2)'],
    { decimalMark: ',', groupsThousands: true },
  ],
  [TIMES, ['date', 'timestamp'], { dateOrder: 'day-first' }],
];

test.skipIf(!SPARK)('text is read on Spark as the same value, or not at all', async () => {
  const spark = await openSpark({ 'spark.sql.session.timeZone': ZONE });
  onTestFinished(() => spark.close());
  for (const [arbitrary, specs, spelling] of CASES) {
    const texts = [...new Set(fc.sample(arbitrary, seeded(400)))];
    const readings = specs
      .map(parseType)
      .flatMap((type) =>
        [{ mode: 'declared' }, { mode: 'inferred' }, { mode: 'declared', ...spelling }].map(
          (rules) => ({ type, rules }),
        ),
      );
    const outcomes = readings.map(({ type, rules }) => {
      const local = texts.map((text) => parseOne(text, type, { ...rules, timeZone: ZONE }));
      const expected = local.map((value) =>
        literalSql(value instanceof Refusal ? null : value, type),
      );
      const read = fromText('text', type, rules, 'column').replaceAll(
        'raise_error(',
        'if(TRUE, NULL, ',
      );
      return `CASE WHEN ${read} IS NOT NULL THEN ${read} <=> array(${expected})[at] END`;
    });
    const rows = `(SELECT posexplode(array(${texts.map(quoteText)})) AS (at, text) FROM range(1))`;
    const found = (
      await spark.run(`SELECT text, array(${outcomes}) AS agree FROM ${rows}`)
    ).toArray();
    for (const [index, reading] of readings.entries()) {
      const textsThat = (outcome) =>
        found.filter(({ agree }) => agree.get(index) === outcome).map(({ text }) => text);
      expect.soft(textsThat(false), JSON.stringify(reading)).toEqual([]);
      expect(textsThat(true)).not.toEqual([]);
    }
  }
});
