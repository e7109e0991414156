import { randomUUID } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { startProxy } from '../../scripts/services/proxy.js';
import { createBucket } from '../../scripts/services/servers.js';
import { storeFor } from '../../src/io/storage/stores.js';

if (!process.env.HEDDLE_TEST_SERVERS) throw new Error('Run these with "npm run test:services".');

/** The endpoint of each server, by name. */
export const SERVERS = JSON.parse(process.env.HEDDLE_TEST_SERVERS);

export const CLOUDS = ['gcs', 's3'];

/**
 * A new bucket behind its own proxy. `stores` is the option for `createEngine`, and `environment`
 * leads a command there. Both send either scheme to the proxy, so no request can leave the machine.
 */
export async function cloudPlace(cloud, limits = {}) {
  const bucket = `test-${randomUUID()}`;
  await createBucket(cloud, SERVERS[cloud], bucket);
  const proxy = await startProxy(SERVERS[cloud]);
  onTestFinished(() => proxy.stop());
  const { endpoint } = proxy;
  const credentials = { accessKeyId: 'test', secretAccessKey: 'test' };
  const stores = {
    gcs: { endpoint },
    s3: { endpoint, region: 'us-east-1', credentials },
    ...limits,
  };
  const environment = { STORAGE_EMULATOR_HOST: endpoint, AWS_ENDPOINT_URL: endpoint };
  const root = `${cloud === 'gcs' ? 'gs' : 's3'}://${bucket}`;
  const store = await storeFor(root, { connectors: { stores } });
  return { root, store, stores, environment, proxy };
}

/** Makes the next requests that `matches` accepts fail in these ways, in turn. Returns those left. */
export function failNext(proxy, faults, matches = () => true) {
  const left = [...faults];
  proxy.faultFor = (request) => (matches(request) ? left.shift() : undefined);
  return left;
}
