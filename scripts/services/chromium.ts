// The browser that the HTML pages are tested in.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

function onPath(names: readonly string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

export function findChromium(): string {
  const program = process.env.HEDDLE_CHROMIUM ?? onPath(NAMES);
  if (program) return program;
  throw new Error('Chromium is not on PATH. Install it, or give its path in HEDDLE_CHROMIUM.');
}

/** Installs Debian's package if there is no Chromium and this process may, as in a CI container. */
export function installChromium(): void {
  if (process.env.HEDDLE_CHROMIUM ?? onPath(NAMES)) return;
  if (process.getuid?.() !== 0 || !onPath(['apt-get'])) return;
  console.error('Installing Chromium');
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  const aptGet = (...args: string[]): unknown =>
    execFileSync('apt-get', ['-qq', ...args], { env, stdio: ['ignore', 'ignore', 'inherit'] });
  aptGet('update');
  aptGet('install', '-y', '--no-install-recommends', 'chromium', 'fonts-liberation');
}
