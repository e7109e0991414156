import { schemeOf } from '../../storage/paths.js';

/** A pattern, as a folder to list and tests for the paths below it. */
export interface Glob {
  readonly base: string;
  /** How every match starts. An object store lists only those. */
  readonly namePrefix: string;
  /** True for a file that the pattern names, or that lies in a folder that it names. */
  matches(relativePath: string): boolean;
  /** False if nothing in a folder can match. */
  mayMatchIn(relativeFolder: string): boolean;
}

const SPECIAL = /[*?[{]/;

export function looksLikeGlob(path: string): boolean {
  return SPECIAL.test(path);
}

/** Knows `*`, `**`, `?`, `[a-z]` and `{a,b}`. Parentheses and the like stand for themselves. */
export async function parseGlob(path: string): Promise<Glob> {
  const { default: picomatch } = await import('picomatch');
  const compile = (pattern: string): ((path: string) => boolean) =>
    picomatch(pattern.replace(/[()|+@"]/g, '\\$&'), { dot: true, nonegate: true, posix: true });

  const firstSpecial = path.search(SPECIAL);
  const slash = path.lastIndexOf('/', firstSpecial);
  const isInBucketName = schemeOf(path) !== undefined && slash <= path.indexOf('://') + 2;
  const base = isInBucketName ? path : slash < 0 ? '.' : path.slice(0, slash || 1);
  const pattern = path.slice(slash + 1);
  const isMatch = compile(pattern);

  // Each name before the first that can span folders must match the folder at its depth.
  const names = pattern.split('/');
  const spanning = names.findIndex((name) => /\*\*|\{[^}]*$/.test(name));
  const nameTests = names
    .slice(0, spanning < 0 ? undefined : spanning)
    .map((name) => compile(name));

  return {
    base,
    namePrefix: path.slice(slash + 1, firstSpecial),
    matches(relativePath) {
      for (let end = relativePath.length; end > 0; end = relativePath.lastIndexOf('/', end - 1)) {
        if (isMatch(relativePath.slice(0, end))) return true;
      }
      return false;
    },
    mayMatchIn: (folder) => folder.split('/').every((name, at) => nameTests[at]?.(name) ?? true),
  };
}
