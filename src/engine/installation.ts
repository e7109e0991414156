import { createRequire } from 'node:module';
import { ResourceError } from './errors.js';

/** The path of a file that the package's `imports` name, and that must be loaded from disk. */
export function locateBuiltFile(name: '#charts' | '#kernels' | '#worker'): string {
  try {
    return createRequire(import.meta.url).resolve(name);
  } catch (cause) {
    throw new ResourceError(
      'INSTALLATION_BROKEN',
      'Heddle cannot find its worker script and Wasm kernels. If this program is bundled, mark ' +
        'the package "heddle" as external (esbuild: --external:heddle; webpack: externals). ' +
        'In a checkout, run "npm run build".',
      { cause },
    );
  }
}
