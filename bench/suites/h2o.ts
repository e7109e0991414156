// Ten group-bys and five joins in the manner of the H2O db-benchmark.
import { groupsQuery, JOIN_TABLES, joinTableQuery } from '../generators/h2o.js';
import { parquetOf } from '../inputs.js';
import type { Suite } from './suite.js';

const ROWS = 10e6;

const MEDIUM = 'm.id1 as medium_id1, m.id4 as medium_id4';

export const H2O: Suite = {
  description: 'Group-by and join queries, 10 million rows',
  queries: {
    g1: 'select id1, sum(v1) as v1 from measures group by id1',
    g2: 'select id1, id2, sum(v1) as v1 from measures group by id1, id2',
    g3: 'select id3, sum(v1) as v1, avg(v3) as mean_v3 from measures group by id3',
    g4: `select id4, avg(v1) as mean_v1, avg(v2) as mean_v2, avg(v3) as mean_v3
      from measures group by id4`,
    g5: 'select id6, sum(v1) as v1, sum(v2) as v2, sum(v3) as sum_v3 from measures group by id6',
    g6: `select id4, id5, median(v3) as median_v3, stddev(v3) as deviation_v3
      from measures group by id4, id5`,
    g7: 'select id3, max(v1) - min(v2) as spread from measures group by id3',
    g8: `select id6, v3
      from (select id6, v3, row_number() over (partition by id6 order by v3 desc) as place
        from measures) ranked
      where place <= 2`,
    g9: 'select id2, id4, power(corr(v1, v2), 2) as r2 from measures group by id2, id4',
    g10: `select id1, id2, id3, id4, id5, id6, sum(v3) as sum_v3, count(*) as total
      from measures group by id1, id2, id3, id4, id5, id6`,
    j1: 'select f.*, s.id4 as small_id4, v2 from facts f join small s on f.id1 = s.id1',
    j2: `select f.*, ${MEDIUM}, m.id5 as medium_id5, v2
      from facts f join medium m on f.id2 = m.id2`,
    j3: `select f.*, ${MEDIUM}, m.id5 as medium_id5, v2
      from facts f left join medium m on f.id2 = m.id2`,
    j4: `select f.*, ${MEDIUM}, m.id2 as medium_id2, v2
      from facts f join medium m on f.id5 = m.id5`,
    j5: `select f.*, b.id1 as big_id1, b.id2 as big_id2, b.id4 as big_id4, b.id5 as big_id5,
        b.id6 as big_id6, v2
      from facts f join big b on f.id3 = b.id3`,
  },
  tables({ scaled }) {
    const rows = scaled(ROWS);
    const joined = (Object.keys(JOIN_TABLES) as (keyof typeof JOIN_TABLES)[]).map((name) => [
      name,
      parquetOf(`h2o-${name}`, rows, joinTableQuery(name, rows)),
    ]);
    return {
      measures: parquetOf('h2o-measures', rows, groupsQuery(rows)),
      ...Object.fromEntries(joined),
    };
  },
  approximate: /^(mean_|sum_|median_|deviation_|r2)/,
};
