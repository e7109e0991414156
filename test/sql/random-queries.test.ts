// Join order, implied filters and decorrelation, on random queries that DuckDB answers too.
import { expect, test } from 'vitest';
import { duckRows } from '../support/duckdb.js';
import { sharedEngine } from '../support/engine.js';

const engine = sharedEngine({ threads: 1 });
const QUERIES = Number(process.env.HEDDLE_RANDOM_QUERIES ?? 60);

function randomQuery(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const below = (count) =>
    Math.floor((((state = Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * count);
  const pick = (...choices) => choices[below(choices.length)];
  const either = (...makers) => pick(...makers)();
  let aliases = 0;

  const column = (names) => `${pick(...names)}.${pick('x', 'y')}`;
  const link = (names, others) =>
    `${column(names)} ${pick('=', '=', '=', '=', '<', '<>', 'IS NOT DISTINCT FROM')} ${column(others)}`;
  const simple = (names) =>
    either(
      () => `${column(names)} ${pick('=', '<', '>=', '<>')} ${below(4)}`,
      () => `${column(names)} IS ${pick('', 'NOT ')}NULL`,
      () => `coalesce(${column(names)}, 1) + 1 > ${below(3)}`,
      () => link(names, names),
    );
  const subquery = (names, depth, what) => {
    const [tables, own] = from(1 + below(2));
    const parts = [
      pick(link(own, names), link(own, names), 'true'),
      pick('true', condition([...own, ...own, ...names], depth - 1)),
    ];
    return `(SELECT ${what(own)} FROM ${tables} WHERE ${parts.join(' AND ')})`;
  };
  const scalar = (names, depth) =>
    subquery(names, depth, (own) => `${pick('count', 'max', 'min')}(${column(own)})`);
  const condition = (names, depth) => {
    if (depth < 0) return simple(names);
    const common = link(names, names);
    return either(
      () => simple(names),
      () => `(${common} AND ${simple(names)} OR ${common} AND ${simple(names)})`,
      () => `(${condition(names, depth - 1)} OR ${condition(names, depth - 1)})`,
      () => `${pick('', 'NOT ')}EXISTS ${subquery(names, depth, () => '1')}`,
      () => `${column(names)} ${pick('', 'NOT ')}IN ${subquery(names, depth, column)}`,
      () => `${column(names)} ${pick('=', '>')} ${scalar(names, depth)}`,
    );
  };
  function from(count) {
    const names = [];
    let text = '';
    while (names.length < count) {
      const name = `t${aliases++}`;
      const base = pick('p', 'q', 'r');
      const table = pick(
        base,
        base,
        `(SELECT * FROM ${base} WHERE ${simple([base])})`,
        `(SELECT x, max(y) AS y FROM ${base} GROUP BY x)`,
      );
      const on =
        names.length > 0 &&
        `${column([name])} = ${column(names)} AND ${pick('true', simple([name, ...names]))}`;
      text += on
        ? ` ${pick('', '', '', 'LEFT', 'RIGHT', 'FULL')} JOIN ${table} ${name} ON ${on}`
        : `${table} ${name}`;
      names.push(name);
    }
    return [text, names];
  }

  const value = () => pick(0, 1, 2, 3, 'CAST(NULL AS INT)');
  const rows = (count) => Array.from({ length: count }, () => `(${value()}, ${value()})`);
  const views = Object.entries({ p: 3, q: 6, r: 12 }).map(
    ([name, count]) => `${name} AS (SELECT * FROM (VALUES ${rows(count)}) v(x, y))`,
  );
  const [tables, names] = from(1 + below(4));
  const items = [
    column(names),
    column(names),
    pick('0', scalar(names, 0)),
    pick('true', condition(names, 0)),
  ];
  return `WITH ${views} SELECT ${items.map((item, index) => `${item} AS c${index}`)} FROM ${tables} WHERE ${condition(names, 1)}`;
}

test('random queries give the rows that DuckDB gives', { timeout: 300_000 }, async () => {
  const sorted = (rows) => rows.map((row) => row.map(String).join()).sort();
  let withRows = 0;
  for (let seed = 0; seed < QUERIES; seed++) {
    const query = randomQuery(seed);
    // DuckDB refuses some correlated outer joins.
    const expected = await duckRows(query).then(sorted, (error) =>
      expect(error.message).toMatch(/^Not implemented/),
    );
    const found = await engine
      .sql(query)
      .toArray()
      .catch((error) => expect.fail(`${error.stack}\n${query}`));
    if (!Array.isArray(expected)) continue;
    expect(sorted(found.map(Object.values)), query).toEqual(expected);
    withRows += Number(expected.length > 0);
  }
  expect(withRows).toBeGreaterThan(QUERIES / 3);
});
