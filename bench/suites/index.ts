import { H2O } from './h2o.js';
import type { Suite } from './suite.js';

/** Every suite, by the name that selects all its queries. */
export const SUITES: Readonly<Record<string, Suite>> = { h2o: H2O };
