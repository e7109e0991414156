import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

let typeScriptSupport: Promise<void> | undefined;

/** Imports a module in a worker, as the host did. */
export async function importUserModule(url: string): Promise<unknown> {
  if (/\.[cm]?tsx?$/.test(new URL(url).pathname)) await (typeScriptSupport ??= registerTsx(url));
  return import(url);
}

/**
 * A worker inherits the flags that load tsx, but not always its hooks. The tsx that is used is the
 * one that runs the host, or else one that the module could import. With neither, Node is left to it.
 */
async function registerTsx(url: string): Promise<void> {
  const loaders = process.execArgv.filter((flag) => /^file:.*\/tsx\/dist\//.test(flag));
  for (const place of [...loaders, url]) {
    const require = createRequire(place);
    let manifest: string;
    try {
      manifest = require.resolve('tsx/package.json');
    } catch {
      continue;
    }
    type Api = { register(): void };
    const { exports } = require(manifest) as {
      exports: Record<string, { import?: { default?: string } } | undefined>;
    };
    // Only the ES build of this entry can find its own hooks.
    const entry = exports['./esm/api']?.import?.default;
    if (!entry) continue;
    ((await import(new URL(entry, pathToFileURL(manifest)).href)) as Api).register();
    (require('tsx/cjs/api') as Api).register();
    return;
  }
}
