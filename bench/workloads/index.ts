import type { Workload } from '../workload.js';
import { DIMENSIONS } from './dimensions.js';
import { LIBRARY } from './library.js';
import { PRODUCT_RANKS } from './product-ranks.js';
import { SLOW_STORE } from './slow-store.js';
import { TPCH } from './tpch.js';

/** Every workload, by the name that selects it. */
export const WORKLOADS: Readonly<Record<string, Workload>> = {
  ...PRODUCT_RANKS,
  ...SLOW_STORE,
  ...DIMENSIONS,
  ...LIBRARY,
  ...TPCH,
};

/** What runs when no workload is named. */
export const HEADLINES = ['ranks-csv', 'ranks-parquet', 'dimensions'];
