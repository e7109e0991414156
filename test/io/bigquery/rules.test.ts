import fc from 'fast-check';
import { expect, test } from 'vitest';
import { firstFree } from '../../../src/io/bigquery/jobs.js';
import { parameterOf } from '../../../src/io/bigquery/parameters.js';
import { selectStatement } from '../../../src/io/bigquery/statements.js';
import { allowedName } from '../../../src/io/bigquery/write/names.js';
import { pacer } from '../../../src/io/bigquery/write/pace.js';

const anyText = fc.oneof(
  fc.string(),
  fc.string({ unit: 'binary' }),
  fc.constantFrom('_partitiontime', 'é'.repeat(400)),
);

test('any name becomes one that BigQuery allows, and then stays as it is', () => {
  fc.assert(
    fc.property(anyText, (name) => {
      const allowed = allowedName(name);
      expect(allowed).toMatch(/^(?!_partition)[^!"$()*,./;?@[\\\]^`{}~\p{Cc}]{1,300}$/iu);
      expect(allowedName(allowed)).toBe(allowed);
    }),
  );
});

test('no name ends its quotes', () => {
  const table = { projectId: 'p', datasetId: 'd', tableId: 't' };
  fc.assert(
    fc.property(anyText, (name) => {
      const { sql } = selectStatement({ table, columns: [{ name }], comparisons: [] });
      const [, inner] = /^SELECT `((?:[^`\\\n]|\\u\w{4})*)` FROM `p.d.t` AS \w+$/.exec(sql);
      expect(
        inner.replace(/\\u(\w{4})/g, (_, code) => String.fromCharCode(parseInt(code, 16))),
      ).toBe(name);
    }),
  );
});

test.each([[null], [[]], [[1, 'a']], [{}], [new Date(NaN)]])('%j is no parameter', (value) => {
  expect(() => parameterOf('since', value)).toThrow('"since" has no BigQuery type');
});

test('the first free job id is found with few questions', async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(100_000), async (taken) => {
      let questions = 0;
      expect(await firstFree(async (number) => (questions++, number < taken))).toBe(taken);
      expect(questions).toBeLessThanOrEqual(2 * Math.log2(taken + 1) + 2);
    }),
  );
});

test("2,000 loads keep within BigQuery's 50 in any ten seconds, and wait no longer than they must", async () => {
  let time = 0;
  const turn = pacer(
    { options: {}, wait: async (milliseconds) => void (time += milliseconds) },
    () => time,
  );
  const starts = [];
  while (starts.length < 2000) {
    await turn();
    starts.push((time += 7));
  }
  expect(starts.slice(45).every((start, index) => start - starts[index] >= 10_000)).toBe(true);
  expect(time).toBeLessThan(445_000);
});
