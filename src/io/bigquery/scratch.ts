// Folders for the Parquet files that pass between an action and BigQuery. They end with the action.
import { randomBytes } from 'node:crypto';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { QueryContext } from '../../engine/connectors.js';
import { joinPath, normalizePath } from '../storage/paths.js';
import { storeFor } from '../storage/stores.js';

export async function localScratch(query: QueryContext): Promise<string> {
  const { temporaryDirectory } = query.settings;
  await mkdir(temporaryDirectory, { recursive: true });
  const folder = await mkdtemp(join(temporaryDirectory, 'heddle-bigquery-'));
  query.onEnd(() => rm(folder, { recursive: true, force: true }));
  return normalizePath(folder);
}

export function scratchName(staging: string): string {
  return joinPath(staging, `heddle-${randomBytes(8).toString('hex')}`);
}

export function bucketScratch(staging: string, query: QueryContext): string {
  const folder = scratchName(staging);
  query.onEnd(async () => {
    // What was loaded stays loaded, so a fault here must not fail the action.
    try {
      const store = await storeFor(folder, query.settings);
      await store.delete((await store.list(folder)).map(({ path }) => path));
    } catch (error) {
      query.warn(`Files may be left in ${folder}. ${(error as Error).message}`);
    }
  });
  return folder;
}
