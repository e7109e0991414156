// Makes a fresh clone runnable: installs the packages if they are missing, then builds.
// It is plain JavaScript because it runs before anything that could compile TypeScript is there.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

/** @type {import('node:child_process').ExecSyncOptions} */
const options = { cwd: new URL('..', import.meta.url), stdio: ['ignore', 2, 2] };

if (!existsSync(new URL('../node_modules/.package-lock.json', import.meta.url))) {
  execSync('npm ci --include=dev --ignore-scripts', options);
}
execSync('npx tsx scripts/build.ts', options);
