import { SUITES } from '../suites/index.js';
import { workloadsOf } from '../suites/suite.js';
import type { Workload } from '../workload.js';
import { DIMENSIONS } from './dimensions.js';
import { LIBRARY } from './library.js';
import { PRODUCT_RANKS } from './product-ranks.js';
import { SLOW_STORE } from './slow-store.js';

/** The workloads that belong to no suite. */
export const JOBS: Readonly<Record<string, Workload>> = {
  ...PRODUCT_RANKS,
  ...SLOW_STORE,
  ...DIMENSIONS,
  ...LIBRARY,
};

/** Every workload, by the name that selects it. */
export const WORKLOADS: Readonly<Record<string, Workload>> = {
  ...JOBS,
  ...Object.fromEntries(
    Object.entries(SUITES).flatMap(([name, suite]) => workloadsOf(name, suite)),
  ),
};

/** What runs when no workload is named. */
export const HEADLINES = ['ranks-csv', 'ranks-parquet', 'dimensions'];

/** The names of the workloads that are a suite's queries. */
export function queriesOf(suite: string): string[] {
  return workloadsOf(suite, SUITES[suite]!).map(([name]) => name);
}
