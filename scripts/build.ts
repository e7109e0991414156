// Builds `dist/`. With `--types` it also writes the type declarations, which takes longer.
import { execSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { buildKernels } from './build-kernels.js';

await buildKernels();

// Every thread loads the engine, and a few chunks load much faster than hundreds of modules.
rmSync('dist/chunks', { recursive: true, force: true });
await build({
  entryPoints: Object.fromEntries(
    Object.entries({
      index: 'src/index.ts',
      worker: 'src/worker.ts',
      cli: 'src/cli/main.ts',
    }).filter(([, file]) => existsSync(file)),
  ),
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20',
  sourcemap: true,
  logLevel: 'warning',
});

if (process.argv.includes('--types')) {
  rmSync('dist/types', { recursive: true, force: true });
  execSync('npx tsc -p tsconfig.build.json', { stdio: 'inherit' });
}
