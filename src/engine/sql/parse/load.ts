import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { init } from '@guanmingchiu/sqlparser-ts';

let loading: Promise<void> | undefined;

/** Must have finished before `parse` is called. */
export function loadParser(): Promise<void> {
  // The short cut relies on the package's layout. If it fails, `init` does all the work.
  loading ??= instantiate().then(init, init);
  return loading;
}

/** Left to itself, `init` looks at the global `Request`, which makes Node load its HTTP client. */
async function instantiate(): Promise<void> {
  const entry = pathToFileURL(createRequire(import.meta.url).resolve('@guanmingchiu/sqlparser-ts'));
  const [glue, module] = await Promise.all([
    import(new URL('../wasm/sqlparser_rs_wasm.js', entry).href) as Promise<{
      initSync(source: { module: Uint8Array }): void;
    }>,
    readFile(new URL('../wasm/sqlparser_rs_wasm_bg.wasm', entry)),
  ]);
  glue.initSync({ module });
}
