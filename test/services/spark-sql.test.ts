// The query files of `test/sql/`, on Spark: they hold what it answers, except where they say not.
import { expect, test } from 'vitest';
import { FILES, spell } from '../sql/cases.js';
import { scratchFolder } from '../support/task.js';
import { hasJava, runOnSpark } from './spark.js';

test.skipIf(!hasJava)(
  'Spark gives the rows that the query files expect',
  { timeout: 1_800_000 },
  async () => {
    const texts = FILES.flatMap(({ setup, cases }) => [
      ...setup,
      ...cases.map(({ query }) => query),
    ]);
    const results = await runOnSpark('spark-sql.py', {
      input: JSON.stringify(texts),
      cwd: scratchFolder(),
    });
    // The engines word their errors differently.
    const outcome = (text) => (text.startsWith('error') ? 'error' : text);
    for (const { name, setup, cases } of FILES) {
      for (const result of results.splice(0, setup.length)) expect(result.error).toBeUndefined();
      for (const each of cases) {
        const found = expect.soft(outcome(spell(each, results.shift())), `${name}: ${each.title}`);
        (each.differs ? found.not : found).toBe(outcome(each.onSpark ?? each.expected));
      }
    }
  },
);
