import { QUERIES, tpchTables } from '../tpch/suite.js';
import type { Suite } from './suite.js';

export const TPCH: Suite = {
  description: 'TPC-H, scale factor 1',
  queries: Object.fromEntries(QUERIES.map((query, index) => [index + 1, query])),
  tables: ({ scaled }) => tpchTables(scaled(1000) / 1000),
  quotients: /^(avg_|mkt_share|promo_revenue)/,
};
