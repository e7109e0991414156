import { QueryError } from '../../engine/errors.js';
import type { Settings } from '../../engine/settings.js';
import { localStore } from './local/local-store.js';
import { schemeOf } from './paths.js';
import type { Store } from './store.js';

/** The store that holds a normalized path. It is cheap to call again, on any thread. */
export async function storeFor(
  path: string,
  _settings: Pick<Settings, 'connectors'>,
): Promise<Store> {
  const scheme = schemeOf(path);
  if (scheme === undefined) return localStore;
  throw new QueryError('UNSUPPORTED', `Heddle has no store for ${scheme}:// addresses (${path}).`);
}
