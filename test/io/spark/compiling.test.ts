// What needs no Spark. The tests in `test/services/` check what the SQL means.
import { expect, test } from 'vitest';
import { defineFunction, sum } from '../../../src/api.js';
import { scalarFunction, scalarFunctionNames } from '../../../src/engine/functions/registry.js';
import { optimize } from '../../../src/engine/optimizer/optimize.js';
import { nodesOf } from '../../../src/engine/plan/expressions.js';
import { compilePlan } from '../../../src/io/spark/sql/compile.js';
import { TRANSLATIONS } from '../../../src/io/spark/sql/expressions.js';
import { javaZone } from '../../../src/io/spark/sql/settings.js';
import { quoteName, quoteText } from '../../../src/io/spark/sql/spelling.js';
import { sharedEngine } from '../../support/engine.js';
import { FUNCTION_CASES } from './function-cases.js';

const engine = sharedEngine({ threads: 1 });
const sales = engine.fromRows([{ shop: 'a', price: 1.5, day: 3 }]);

function compiled({ recipe }) {
  return recipe.runtime.scheduler.act({}, async (query) =>
    compilePlan(optimize(await recipe.plan(query)), { relationOf: () => '`sales`' }),
  );
}

test('every function that a plan can call has a translation, and a case that runs on Spark', () => {
  const callable = scalarFunctionNames().filter(
    (name) => scalarFunction(name).bind ?? scalarFunction(name).bindLazily,
  );
  const nodes = FUNCTION_CASES.flatMap(({ expressions }) => expressions.flatMap(nodesOf));
  const tried = new Set(nodes.filter(({ kind }) => kind === 'call').map(({ name }) => name));
  expect(Object.keys(TRANSLATIONS).sort()).toEqual(callable.sort());
  expect([...tried].sort()).toEqual(callable);
});

test('a plan reads as a chain of steps, with its order at the end', async () => {
  const best = sales
    .filter((c) => c.price.gt(0).and(c.shop.ne("o'clock")))
    .groupBy('shop')
    .agg((c) => ({ total: sum(c.price) }))
    .sort((c) => c.total.desc())
    .select('shop');
  expect(await compiled(best)).toMatchInlineSnapshot(`
    "WITH \`scan_1\` AS (
      SELECT \`shop\`, \`price\`
      FROM \`sales\`
    ),
    \`filter_2\` AS (
      SELECT \`shop\`, \`price\`
      FROM \`scan_1\`
      WHERE (\`price\` > 0D) AND (\`shop\` <> 'o\\'clock')
    ),
    \`aggregate_3\` AS (
      SELECT \`shop\`, sum(\`price\`) AS \`sum#1\`
      FROM \`filter_2\`
      GROUP BY 1
    ),
    \`project_4\` AS (
      SELECT \`shop\`, \`sum#1\` AS \`total\`
      FROM \`aggregate_3\`
    ),
    \`project_5\` AS (
      SELECT \`shop\`, \`total\` AS \`order#1\`
      FROM \`project_4\`
    )
    SELECT \`shop\`
    FROM \`project_5\`
    ORDER BY \`order#1\` DESC"
  `);
});

test('a part that occurs twice is written once', async () => {
  const totals = sales.groupBy('shop').agg((c) => ({ total: sum(c.price) }));
  const sql = await compiled(totals.unionByName(totals));
  expect(sql.match(/GROUP BY/g)).toHaveLength(1);
  expect(sql).toContain('UNION ALL');
});

test('text cannot end its quotes or start a variable', () => {
  expect(quoteName('a` FROM b --')).toBe('`a`` FROM b --`');
  expect(quoteText("\\'; ${env:HOME}\n\ud800😀")).toBe(
    "'\\\\\\'; $\\u007benv:HOME}\\u000a\ufffd😀'",
  );
});

test('zones are spelled as Java needs them', () => {
  expect(['z', 'asia/seoul', '-3:30', 'UTC+9', '+01:02:03'].map(javaZone)).toEqual([
    'UTC',
    'Asia/Seoul',
    '-03:30',
    '+09:00',
    '+01:02:03',
  ]);
});

test('what Spark cannot do is refused by name', async () => {
  const double = defineFunction(
    { module: import.meta.url, name: 'double', args: ['float64'], returns: 'float64' },
    (price) => price * 2,
  );
  for (const [frame, words] of [
    [sales.select((c) => ({ twice: double(c.price) })), 'The user function double'],
    [sales.limit(2 ** 31), 'at most 2147483647 rows'],
    [sales.select((c) => ({ it: c.shop.jsonExtract(`$["a.'b"]`) })), `"a.'b"`],
  ]) {
    await expect(compiled(frame)).rejects.toMatchObject({
      code: 'UNSUPPORTED',
      message: expect.stringContaining(words),
    });
  }
});
