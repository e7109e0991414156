// The examples in the manual that are marked `services`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, test } from 'vitest';
import { createBucket } from '../../scripts/services/servers.js';
import { storeFor } from '../../src/io/storage/stores.js';
import { createProject, followPage } from '../documented/follow-page.js';
import { PAGES, blocksOf } from '../documented/pages.js';
import { SERVERS } from './places.js';

const BUCKETS = { gcs: 'gs://shop', s3: 's3://shop' };
const INPUTS = ['events/2019.csv', 'raw_streaming/orders.parquet'];
const stores = { gcs: { endpoint: SERVERS.gcs }, s3: { endpoint: SERVERS.s3 } };

beforeAll(async () => {
  for (const cloud of Object.keys(BUCKETS)) await createBucket(cloud, SERVERS[cloud], 'shop');
});

async function refillBuckets(folder) {
  for (const bucket of Object.values(BUCKETS)) {
    const store = await storeFor(bucket, { connectors: { stores } });
    await store.delete((await store.list(bucket)).map(({ path }) => path));
    for (const name of INPUTS) {
      await store.writeSmall(`${bucket}/${name}`, readFileSync(join(folder, name)));
    }
  }
}

const pages = PAGES.filter((page) => blocksOf(page).some(({ needs }) => needs === 'services'));
test.each(pages)('%s has examples that run against the emulators', async (page) => {
  const folder = await createProject();
  await refillBuckets(folder);
  await followPage(page, {
    folder,
    needs: 'services',
    preparations: 'test/services/preparations',
    env: { STORAGE_EMULATOR_HOST: SERVERS.gcs, AWS_ENDPOINT_URL: SERVERS.s3 },
  });
});
