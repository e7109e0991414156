import { QueryError } from '../../engine/errors.js';
import { checkOptionNames } from '../../engine/options.js';
import type { Profile } from '../../engine/profile/result.js';

/**
 * A profile as one HTML page with charts, which needs no network and no other file.
 *
 * @example
 * ```ts
 * import { writeFile } from 'node:fs/promises';
 *
 * await writeFile('events.html', await renderProfile(await events.profile(), { title: 'Events' }));
 * ```
 */
export async function renderProfile(
  profile: Profile,
  options: { readonly title?: string } = {},
): Promise<string> {
  checkOptionNames(options, ['title'], 'renderProfile');
  if (profile?.version !== 1 || !Array.isArray(profile.columns)) {
    throw new QueryError(
      'INVALID_ARGUMENT',
      'renderProfile takes what frame.profile() gives, in version 1. Await that first.',
    );
  }
  const { profilePage } = await import('./page.js');
  return profilePage(profile, String(options.title ?? 'Untitled data'));
}
