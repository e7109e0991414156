import type { Client } from '../client.js';

/** BigQuery allows a partitioned table 50 changes in any ten seconds. This leaves a few to others. */
const DEFAULT_LOADS_PER_SECOND = 4.5;
const WINDOW_MS = 10_000;

/** Gives a function that waits until one more load keeps a table within its rate. */
export function pacer(client: Client, now: () => number = Date.now): () => Promise<void> {
  const { loadsPerSecond = DEFAULT_LOADS_PER_SECOND } = client.options;
  const most = Math.max(1, Math.floor((loadsPerSecond * WINDOW_MS) / 1000));
  const window = Math.max(WINDOW_MS, 1000 / loadsPerSecond);
  /** When the latest loads started, or will. */
  const starts: number[] = [];
  return async () => {
    const wait = starts.length < most ? 0 : Math.max(0, starts.shift()! + window - now());
    starts.push(now() + wait);
    if (wait > 0) await client.wait(wait);
  };
}
