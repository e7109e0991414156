// Tables in the shapes that the H2O db-benchmark describes: uniform keys, no nulls, in no order.

/** A whole number from 1 to `count`, which is independent for each row `i` and each `stream`. */
function draw(stream: number, count: number): string {
  return `(1 + hash(i * 32 + ${stream}) % ${count})::INTEGER`;
}

/** A float from 0 to 100 with six decimal places. */
function amount(stream: number): string {
  return `${draw(stream, 1e8)} / 1e6`;
}

/** Four keys of 100 values, two with a value for every 100 rows, and three measures. */
export function groupsQuery(rows: number): string {
  const many = Math.ceil(rows / 100);
  return `
    SELECT
      printf('id%03d', ${draw(0, 100)}) AS id1,
      printf('id%03d', ${draw(1, 100)}) AS id2,
      printf('id%010d', ${draw(2, many)}) AS id3,
      ${draw(3, 100)} AS id4,
      ${draw(4, 100)} AS id5,
      ${draw(5, many)} AS id6,
      ${draw(6, 5)} AS v1,
      ${draw(7, 15)} AS v2,
      ${amount(8)} AS v3
    FROM range(${rows}) numbers(i)`;
}

/** For each table of the joins, how many of the three keys it has. Its last key is unique. */
export const JOIN_TABLES = { facts: 3, small: 1, medium: 2, big: 3 } as const;

/**
 * `id1`, `id2` and `id3` have a value for every million rows, every thousand and every row, and
 * `id4` to `id6` are the same as text. A tenth of the values on each side have no partner.
 */
export function joinTableQuery(table: keyof typeof JOIN_TABLES, rows: number): string {
  const counts = [1e6, 1e3, 1]
    .map((share) => Math.max(10, Math.ceil(rows / share)))
    .slice(0, JOIN_TABLES[table]);
  const stream = 10 + 5 * Object.keys(JOIN_TABLES).indexOf(table);
  const keys = counts.map((count, index) => {
    const key = index === counts.length - 1 ? '(i + 1)' : draw(stream + index, count);
    const shift = table === 'facts' ? 0 : Math.round(count / 10);
    return `(${key} + ${shift})::INTEGER AS id${index + 1}`;
  });
  const texts = counts.map((_, index) => `'id' || id${index + 1} AS id${index + 4}`);
  return `
    SELECT ${[...keys, ...texts].join(', ')}, ${amount(stream + 3)} AS ${table === 'facts' ? 'v1' : 'v2'}
    FROM range(${counts.at(-1)}) numbers(i)
    ORDER BY hash(i * 32 + ${stream + 4})`;
}
