import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { startProxy } from '../../scripts/services/proxy.js';
import {
  createBucket,
  installServers,
  OFFLINE_ENVIRONMENT,
  startServer,
} from '../../scripts/services/servers.js';
import { eventsInSmallFiles } from '../inputs.js';
import type { Conditions, Contender, Workload } from '../workload.js';
import { heddleRanks } from './product-ranks.js';

const DELAY_MS = 30;
const BUCKET = 'events';

export const SLOW_STORE: Record<string, Workload> = {
  'small-files-remote': {
    description: `product-ranks from 5,000 files on a GCS test server, with ${DELAY_MS} ms added to each request`,
    async prepare(conditions) {
      const files = conditions.scaled(5000);
      const folder = eventsInSmallFiles(files, 200);
      const local = { ...heddleRanks(conditions.threads, folder), variant: 'local disk' };
      return [await fromSlowStore(folder, files, conditions), local];
    },
  },
};

async function fromSlowStore(
  folder: string,
  files: number,
  conditions: Conditions,
): Promise<Contender> {
  const remote = (env?: Record<string, string>): Contender => ({
    ...heddleRanks(conditions.threads, `gs://${BUCKET}/`, env),
    variant: `${DELAY_MS} ms a request`,
  });
  try {
    installServers();
  } catch {
    return { ...remote(), install: () => 'the test server needs Python 3 and pip' };
  }
  const server = await startServer('gcs', { onDisk: true });
  conditions.afterwards(() => server.stop());
  await upload(folder, server.endpoint);
  const proxy = await startProxy(server.endpoint, DELAY_MS);
  conditions.afterwards(() => proxy.stop());

  const contender = remote({ ...OFFLINE_ENVIRONMENT, STORAGE_EMULATOR_HOST: proxy.endpoint });
  return {
    ...contender,
    async run(output) {
      const sample = await contender.run(output);
      const figures = {
        requests: proxy.requests.splice(0).length,
        // The least that any reader could take without overlapping its requests.
        'share of the time of one request a file, one at a time':
          sample.seconds / ((files * DELAY_MS) / 1000),
      };
      return { ...sample, figures };
    },
  };
}

async function upload(folder: string, endpoint: string): Promise<void> {
  await createBucket('gcs', endpoint, BUCKET);
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  await pLimit(8).map(
    names.filter((name) => name.endsWith('.parquet')),
    async (name) => {
      const query = new URLSearchParams({ uploadType: 'media', name });
      const response = await fetch(`${endpoint}/upload/storage/v1/b/${BUCKET}/o?${query}`, {
        method: 'POST',
        body: readFileSync(join(folder, name)),
      });
      const reply = await response.text();
      if (!response.ok) throw new Error(`Cannot upload ${name}: ${reply}`);
    },
  );
}
