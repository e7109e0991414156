// The npm packages that only the benchmark needs, which it installs when it first wants one.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import peers from './peers/package.json' with { type: 'json' };

export const PEERS_FOLDER = fileURLToPath(new URL('peers', import.meta.url));

/** Tells whether it worked. */
export function installPeerPackages(): boolean {
  // Polars's binary asks for Node 22, so on Node 20 npm leaves it out unless it is named. It runs there.
  const suffix = { linux: '-gnu', win32: '-msvc' }[process.platform as string] ?? '';
  const binary = `nodejs-polars-${process.platform}-${process.arch}${suffix}`;
  console.error(`Installing ${Object.keys(peers.dependencies).join(' and ')}`);
  return install(`${binary}@${peers.dependencies['nodejs-polars']}`) || install('');
}

function install(extra: string): boolean {
  const command = `npm install --no-save --no-package-lock --ignore-scripts ${extra}`;
  return spawnSync(command, { cwd: PEERS_FOLDER, shell: true }).status === 0;
}
