// Every scalar function gives the same type, value or failure on Spark as it does locally.
import { afterAll, describe, test } from 'vitest';
import { batchFromArrow } from '../../src/engine/columns/from-arrow.js';
import { readValues } from '../../src/engine/columns/values.js';
import { withArena } from '../../src/engine/memory/arena.js';
import { formatType } from '../../src/engine/plan/types.js';
import { expressionSql } from '../../src/io/spark/sql/expressions.js';
import { literalSql } from '../../src/io/spark/sql/literals.js';
import { sessionSettings } from '../../src/io/spark/sql/settings.js';
import { FAILS, runOrFail } from '../engine/functions/evaluating.js';
import { FUNCTION_CASES } from '../io/spark/function-cases.js';
import { SPARK, openSpark } from './spark-server.js';

const sessions = {};
afterAll(() => Promise.all(Object.values(sessions).map(async (each) => (await each).close())));

/** try_to_binary gives null for any error inside it, so one query can show many failures. */
function failing(value) {
  return `try_to_binary(coalesce(string(${value}), ''), 'utf-8') IS NULL`;
}

/** For each expression, its type and its outcome in each row. */
async function onSpark({ timeZone, schema, rows, expressions }) {
  const spark = await (sessions[timeZone] ??= openSpark(sessionSettings(timeZone)));
  const tuples = rows.map(
    (row) => `(${row.map((value, at) => literalSql(value, schema[at].type))})`,
  );
  const items = expressions
    .map(expressionSql)
    .map((value, at) => `${failing(value)} AS f${at}, IF(f${at}, NULL, ${value}) AS v${at}`);
  const table = await spark.run(
    `SELECT ${items} FROM VALUES ${tuples} AS t(${schema.map(({ name }) => name)})`,
  );
  return withArena((arena) => {
    const batches = table.batches.map((batch) => batchFromArrow(batch, arena).columns);
    const valuesAt = (index) => batches.flatMap((columns) => readValues(columns[index], arena));
    return expressions.map((_, at) => {
      const failures = valuesAt(at * 2);
      const outcomes = valuesAt(at * 2 + 1).map((value, row) => (failures[row] ? FAILS : value));
      return { type: batches[0][at * 2 + 1].type, outcomes };
    });
  });
}

/** Java and V8 may round the last bit of a function such as `exp` differently. */
function spell(outcome) {
  if (outcome === FAILS) return 'fails';
  return JSON.stringify(outcome, (_, value) => {
    if (typeof value === 'number') return String(Number(value.toPrecision(13)));
    return typeof value === 'bigint' ? String(value) : value;
  });
}

describe.skipIf(!SPARK)('on Spark', { timeout: 300_000 }, () => {
  test.concurrent.for(FUNCTION_CASES)('$title in $timeZone', async (each, { expect }) => {
    const results = await onSpark(each);
    const differences = each.expressions.flatMap((expression, index) => {
      const { type, outcomes } = results[index];
      const pairs = [
        ['the type', formatType(expression.type), formatType(type)],
        ...each.rows.map((row, at) => [
          spell(row),
          spell(runOrFail(expression, each.schema, row)),
          spell(outcomes[at]),
        ]),
      ];
      return pairs
        .filter(([, local, remote]) => local !== remote)
        .slice(0, 3)
        .map(
          ([row, local, remote]) =>
            `${expressionSql(expression).slice(0, 90)} for ${row}: ${local} here, ${remote} there`,
        );
    });
    expect(differences.length, differences.join('\n')).toBe(0);
  });
});
