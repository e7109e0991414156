// Builds `dist/`. With `--types` it also writes the type declarations, which takes longer.
import { execSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { build } from 'rolldown';
import { buildCharts } from './build-charts.js';
import { buildKernels } from './build-kernels.js';

await buildKernels();
await buildCharts();

/** What starting the threads shares with the core, which must not have to load first. */
const START = /src[\\/]engine[\\/]installation/;
/** What every thread needs for any query on files. Whatever it imports statically comes with it. */
const CORE = /src[\\/](engine[\\/]operators[\\/]run-task|io[\\/]plugins)/;

// Node takes about a millisecond to load a module, in each thread, so the package is a few chunks.
rmSync('dist/chunks', { recursive: true, force: true });
await build({
  input: { index: 'src/index.ts', worker: 'src/worker.ts', cli: 'src/cli/main.ts' },
  external: (id) => !/^(\.|src\/)/.test(id) && !isAbsolute(id),
  platform: 'node',
  checks: { ineffectiveDynamicImport: false },
  transform: { target: 'node20' },
  output: {
    dir: 'dist',
    chunkFileNames: 'chunks/[name]-[hash].js',
    codeSplitting: {
      groups: [
        { name: 'start', test: START },
        { name: 'core', test: CORE },
      ],
    },
    comments: false,
    sourcemap: true,
  },
});
chmodSync('dist/cli.js', 0o755);

if (process.argv.includes('--types')) {
  rmSync('dist/types', { recursive: true, force: true });
  execSync('npx tsc -p tsconfig.build.json', { stdio: 'inherit' });
}
