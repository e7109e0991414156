import { expect, test } from 'vitest';
import { numbers, sharedEngine } from '../../support/engine.js';

const engine = sharedEngine({ threads: 1 });
const stored = (rows, name) =>
  engine.fromColumns(
    Object.fromEntries(
      [name, `${name}x`].map((column) => [column, Int32Array.from({ length: rows }, (_, n) => n)]),
    ),
    { schema: { [name]: 'int32', [`${name}x`]: 'int32' } },
  );
const tables = { a: stored(5000, 'a'), b: stored(4000, 'b'), c: stored(20, 'c') };

/** The plan's joins, filters and groups, outermost first. */
async function steps(query) {
  const frame = typeof query === 'string' ? engine.sql(query, tables) : query;
  const lines = (await frame.explain()).split('\n').map((line) => line.trim());
  return lines.filter((line) => /^(Join|Filter|Aggregate)/.test(line));
}

test('tables that no condition links are not joined first', async () => {
  expect(await steps('SELECT * FROM a, b, c WHERE a = c AND bx = cx')).toEqual([
    expect.stringMatching(/^Join inner on \[(a = c|c = a)\]$/),
    'Join inner on [bx = cx]',
  ]);
});

test('the join with the smallest result comes first, in frames too', async () => {
  const frame = tables.a.join(tables.b, { on: (l, r) => l.a.eq(r.b) }).join(
    tables.c.filter((c) => c.cx.eq(3)),
    { on: (l, r) => l.bx.eq(r.c) },
  );
  expect(await steps(frame)).toEqual([
    'Join inner on [a = b]',
    'Join inner on [bx = c]',
    'Filter cx = 3',
  ]);
  expect(await frame.toArray()).toEqual([{ a: 3, ax: 3, b: 3, bx: 3, c: 3, cx: 3 }]);
});

test('frames that share the name of their key are reordered', async () => {
  const [big, other, small] = [5000, 4000, 3].map((rows) => numbers(engine, rows));
  const frame = big.join(other, { on: 'n' }).join(small, { on: 'n' });
  expect((await frame.explain()).split('\n').at(-1)).toContain('(3 rows)');
  expect(await frame.sort('n').toArray()).toEqual([{ n: 0 }, { n: 1 }, { n: 2 }]);
});

test('an or gives up its common key, and a filter for each side', async () => {
  const query =
    'SELECT * FROM a, c WHERE (a = c AND ax = 1 AND cx = 2) OR (a = c AND ax = 3 AND cx = 4)';
  expect(await steps(query)).toEqual([
    expect.stringMatching(/^Join inner on \[a = c\] where/),
    'Filter (ax = 1) or (ax = 3)',
    'Filter (cx = 2) or (cx = 4)',
  ]);
});

test('a filter on a key reaches every table with that key, but not the kept side of an outer join', async () => {
  const filters = async (query) =>
    (await steps(query)).filter((step) => step.startsWith('Filter')).sort();
  expect(
    await filters('SELECT * FROM a, b, (SELECT * FROM c WHERE c < 5) WHERE a = b AND b = c'),
  ).toEqual(['Filter a < 5', 'Filter b < 5', 'Filter c < 5']);
  expect(await filters('SELECT * FROM a LEFT JOIN c ON a = c WHERE a < 5')).toEqual([
    'Filter a < 5',
    'Filter c < 5',
  ]);
  expect(await filters('SELECT * FROM a LEFT JOIN c ON a = c AND c < 5')).toEqual(['Filter c < 5']);
});

test.each([
  ['cx > 0', 'right'],
  ['ax + 1 > 0', 'left'],
  ['ax = cx', 'inner'],
  ['ax > 0 OR cx > 0', 'full'],
  ['coalesce(cx, 1) > 0', 'full'],
  ['cx IS NULL', 'full'],
])('the filter %s leaves a full join %s', async (condition, how) => {
  const plan = await steps(`SELECT * FROM a FULL JOIN c ON a = c WHERE ${condition}`);
  expect(plan.find((step) => step.startsWith('Join'))).toContain(`Join ${how} `);
});

test('a semi join that keeps few rows goes below an inner join', async () => {
  const plan = await steps(
    'SELECT * FROM a JOIN b ON a = b WHERE bx IN (SELECT c FROM c WHERE cx = 1)',
  );
  expect(plan.map((step) => step.split(' on ')[0])).toEqual([
    'Join inner',
    'Join semi',
    'Filter cx = 1',
  ]);
});

test('a correlated aggregate computes only the groups of a small, filtered table', async () => {
  const query = 'SELECT c, (SELECT sum(ax) FROM a WHERE a = c) AS total FROM c WHERE cx = 7';
  expect((await steps(query)).map((step) => step.split(/ on | \[/)[0])).toEqual([
    'Join left',
    'Filter cx = 7',
    'Aggregate',
    'Join semi',
    'Filter cx = 7',
  ]);
  expect(await engine.sql(query, tables).toArray()).toEqual([{ c: 7, total: 7n }]);
});

test('a condition that can fail waits for the joins that guard it', async () => {
  const query =
    'SELECT count(*) AS n FROM a, b, c WHERE a = b AND b = c AND cx > 0 AND 10 / ax > 1';
  expect(await engine.sql(query, tables).toArray()).toEqual([{ n: 9n }]);
});

test('a key that can fail still saves a cross product', async () => {
  const plan = await steps('SELECT * FROM a, b, c WHERE a = b + 1 AND bx = c');
  expect(plan).toEqual([expect.stringContaining('on [a = b + 1]'), 'Join inner on [bx = c]']);
});
