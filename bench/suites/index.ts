import { FLIGHTS } from './flights.js';
import { H2O } from './h2o.js';
import type { Suite } from './suite.js';
import { TPCH } from './tpch.js';

/** Every suite, by the name that selects all its queries. */
export const SUITES: Readonly<Record<string, Suite>> = { tpch: TPCH, h2o: H2O, flights: FLIGHTS };
