import { QueryError } from '../../engine/errors.js';
import type { Settings } from '../../engine/settings.js';
import type { ObjectClient } from './cloud/client.js';
import type { RequestLimits } from './cloud/requests.js';
import { localStore } from './local/local-store.js';
import type { StoreOptions } from './options.js';
import { schemeOf } from './paths.js';
import type { Store } from './store.js';

type Connect = (options: StoreOptions, limits: RequestLimits) => Promise<ObjectClient>;

/** Each client library takes a tenth of a second to load, so it waits for its first address. */
const CLIENTS = new Map<string, Connect>([
  ['gs', async ({ gcs = {} }, limits) => (await import('./cloud/gcs.js')).connectGcs(gcs, limits)],
  ['s3', async ({ s3 = {} }, limits) => (await import('./cloud/s3.js')).connectS3(s3, limits)],
]);

/** On each thread, an engine has one store for a scheme, so its limit on requests covers them all. */
const storesOfEngines = new WeakMap<Settings['connectors'], Map<string, Promise<Store>>>();

/** The store that holds a normalized path. It is cheap to call again, on any thread. */
export async function storeFor(
  path: string,
  { connectors }: Pick<Settings, 'connectors'>,
): Promise<Store> {
  const scheme = schemeOf(path);
  if (scheme === undefined) return localStore;
  const connect = CLIENTS.get(scheme);
  if (!connect) {
    const advice =
      scheme === 'bq'
        ? 'it is a BigQuery table, not files. Read it by itself, or write it with writeBigQuery'
        : 'a path is local, or starts with gs:// or s3://';
    const message = `Cannot reach ${path}: ${advice}.`;
    throw new QueryError('UNSUPPORTED', message, { file: path });
  }
  const stores = storesOfEngines.get(connectors) ?? new Map<string, Promise<Store>>();
  storesOfEngines.set(connectors, stores);
  if (!stores.has(scheme)) stores.set(scheme, createStore(connect, connectors.stores ?? {}));
  return stores.get(scheme)!;
}

async function createStore(connect: Connect, options: StoreOptions): Promise<Store> {
  const { concurrency = 32, retries = 8, timeout = 120_000 } = options;
  const limits = { concurrency, retries, timeout };
  const { ObjectStore } = await import('./cloud/object-store.js');
  return new ObjectStore(await connect(options, limits), limits);
}
