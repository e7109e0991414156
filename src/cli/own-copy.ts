import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const MANIFEST = 'heddle/package.json';

export function isScriptPath(word: string): boolean {
  return !word.startsWith('-') && /[/\\]|\.[cm]?[jt]s$/.test(word);
}

/**
 * The command of the copy of Heddle that a user's job imports, if that is not this one, as when this
 * one is installed globally. An engine cannot run another copy's expressions, so that one must run.
 */
export function commandOfJobsOwnCopy([command, path]: readonly string[]): string | undefined {
  if (command !== 'run' || path === undefined || !isScriptPath(path)) return undefined;
  const require = createRequire(resolve(path));
  let manifest: string;
  try {
    manifest = require.resolve(MANIFEST);
  } catch {
    return undefined;
  }
  if (manifest === createRequire(import.meta.url).resolve(MANIFEST)) return undefined;
  const { bin } = require(manifest) as { bin: { heddle: string } };
  return pathToFileURL(join(dirname(manifest), bin.heddle)).href;
}
