import type { Settings } from '../../engine/settings.js';
import { normalizePath } from '../../io/storage/paths.js';
import { storeFor } from '../../io/storage/stores.js';

/** Writes a page whole or not at all, on the local disk or in a bucket, replacing any other. */
export async function savePage(
  path: string,
  page: string,
  settings: Pick<Settings, 'connectors'>,
): Promise<void> {
  const target = normalizePath(path);
  await (await storeFor(target, settings)).writeSmall(target, Buffer.from(page));
}
