// What only the local disk needs: it has real folders, which a failed write should not leave behind.
import { access, constants, rmdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { writeFailure } from '../../storage/local/failures.js';
import { statIfPresent } from '../../storage/local/listing.js';
import type { Store } from '../../storage/store.js';

/**
 * Fails now if `folder` could not be written or made. Returns a function that removes the folders
 * on the way to it that do not exist yet, as far as they are empty by then.
 */
export async function prepareFolder(store: Store, folder: string): Promise<() => Promise<void>> {
  const missing: string[] = [];
  let nearest = resolve(folder);
  if (!store.isRemote) {
    while (!(await statIfPresent(nearest)) && dirname(nearest) !== nearest) {
      missing.push(nearest);
      nearest = dirname(nearest);
    }
    // The dot makes a file in the way fail as one.
    await access(`${nearest}/.`, constants.W_OK).catch((cause: unknown) => {
      throw writeFailure(nearest, cause);
    });
  }
  return async () => {
    for (const made of missing) await rmdir(made).catch(() => undefined);
  };
}
