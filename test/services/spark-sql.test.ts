// The query files of `test/sql/` on Spark, both as they are written and as Heddle compiles them.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { batchFromArrow } from '../../src/engine/columns/from-arrow.js';
import { readValues } from '../../src/engine/columns/values.js';
import { valueText } from '../../src/engine/functions/casts/value-text.js';
import { withArena } from '../../src/engine/memory/arena.js';
import { hiveType } from '../../src/io/athena/statements.js';
import { FILES, runOnHeddle, spell } from '../sql/cases.js';
import { bothEngines } from './spark-engines.js';
import { SPARK, openSpark } from './spark-server.js';

/** The engines word their errors differently. */
const outcome = (text) => (text.startsWith('error') ? 'error' : text);

const QUERY_FILES = FILES.filter(({ cases }) => !cases[0].isValue);
const VALUES = FILES.flatMap(({ cases }) => cases.filter(({ isValue }) => isValue));

/** A result as `spell` takes it. */
async function runAsWritten(spark, query) {
  try {
    const table = await spark.run(query);
    return withArena((arena) => {
      const batches = table.batches.map((batch) => batchFromArrow(batch, arena).columns);
      const types = batches[0].map(({ type }) => type);
      const texts = types.map((type, index) =>
        batches
          .flatMap((columns) => readValues(columns[index], arena))
          .map((value) => (value === null ? null : valueText(type)(value))),
      );
      return {
        names: table.schema.fields.map(({ name }) => name),
        types: types.map((type) => hiveType(type, (name) => name)),
        rows: texts[0].map((_, row) => texts.map((column) => column[row])),
      };
    });
  } catch (error) {
    if (!error.code) throw error;
    return { error: error.message };
  }
}

/** Expressions that succeed share one query, since a query costs Spark far more than a value does. */
async function expectValues(expectedOf, run) {
  const fails = (each) => outcome(expectedOf(each)) === 'error';
  for (const cases of [
    VALUES.filter((each) => !fails(each)),
    ...VALUES.filter(fails).map((each) => [each]),
  ]) {
    const results = await run(cases.map(({ title }) => title));
    cases.forEach((each, index) => {
      const found = spell(each, results[index]);
      expect.soft(outcome(found), `${each.title}: ${found}`).toBe(outcome(expectedOf(each)));
    });
  }
}

describe.skipIf(!SPARK)('as written', { timeout: 300_000 }, () => {
  let spark;
  // With more partitions, Spark 4.3 loses the order of a correlated subquery that has a limit.
  const settings = { 'spark.sql.shuffle.partitions': '1' };
  beforeAll(async () => void (spark = await openSpark(settings)), 300_000);
  afterAll(() => spark.close());

  test('expressions have the values that the files expect', () =>
    expectValues(
      (each) => each.onSpark ?? each.expected,
      async (texts) => {
        const items = texts.map(
          (text, at) => `typeof(${text}) AS t${at}, string(${text}) AS v${at}`,
        );
        const { rows, error } = await runAsWritten(spark, `SELECT ${items}`);
        return texts.map((_, at) =>
          rows ? { types: [rows[0][at * 2]], rows: [[rows[0][at * 2 + 1]]] } : { error },
        );
      },
    ));

  describe.each(QUERY_FILES)('$name', ({ setup, cases }) => {
    beforeAll(async () => {
      for (const statement of setup) await spark.run(statement);
    }, 300_000);

    test.concurrent.for(cases)('$title', async (each, { expect }) => {
      const text = spell(each, await runAsWritten(spark, each.query));
      const found = expect(outcome(text), text);
      (each.differs ? found.not : found).toBe(outcome(each.expected));
    });
  });
});

describe.skipIf(!SPARK)('compiled', { timeout: 300_000 }, () => {
  const engine = bothEngines().spark;

  test('expressions have the values that the files expect', () =>
    expectValues(
      (each) => each.expected,
      async (texts) => {
        const query = `SELECT ${texts.map((text, at) => `${text} AS v${at}`)}`;
        const { types, rows, error } = await runOnHeddle(engine, [], { query });
        return texts.map((_, at) =>
          rows ? { types: [types[at]], rows: [[rows[0][at]]] } : { error },
        );
      },
    ));

  describe.each(QUERY_FILES)('$name', ({ setup, cases }) => {
    test.concurrent.for(cases)('$title', async (each, { expect }) => {
      const text = spell(each, await runOnHeddle(engine, setup, each));
      expect(outcome(text), text).toBe(outcome(each.expected));
    });
  });
});
