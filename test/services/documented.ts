// Follows the manual's pages with the emulators standing in for the bucket `shop`.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createBucket } from '../../scripts/services/servers.js';
import { storeFor } from '../../src/io/storage/stores.js';
import { createProject, followPage } from '../documented/follow-page.js';
import { PAGES, blocksOf } from '../documented/pages.js';
import { SERVERS } from './places.js';

const BUCKETS = { gcs: 'gs://shop', s3: 's3://shop' };
const INPUTS = ['events/2019.csv', 'raw_streaming/orders.parquet'];
const stores = { gcs: { endpoint: SERVERS.gcs }, s3: { endpoint: SERVERS.s3 } };

export function pagesThatNeed(mark) {
  return PAGES.filter((page) => blocksOf(page).some(({ needs }) => needs === mark));
}

export async function followWithServices(page) {
  const folder = await createProject();
  await refillBuckets(folder);
  const env = { STORAGE_EMULATOR_HOST: SERVERS.gcs, AWS_ENDPOINT_URL: SERVERS.s3 };
  await followPage(page, {
    folder,
    needs: 'services',
    env,
    preparations: 'test/services/preparations',
  });
}

async function refillBuckets(folder) {
  for (const [cloud, bucket] of Object.entries(BUCKETS)) {
    // An earlier page may have made it. If it failed for another reason, so will the listing.
    await createBucket(cloud, SERVERS[cloud], 'shop').catch(() => undefined);
    const store = await storeFor(bucket, { connectors: { stores } });
    await store.delete((await store.list(bucket)).map(({ path }) => path));
    for (const name of INPUTS) {
      await store.writeSmall(`${bucket}/${name}`, readFileSync(join(folder, name)));
    }
  }
}
