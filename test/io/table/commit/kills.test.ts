import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { build } from 'esbuild';
import fc from 'fast-check';
import pLimit from 'p-limit';
import { expect, test } from 'vitest';
import { seeded } from '../../../support/arbitraries.js';
import { scratchFolder } from '../../../support/task.js';
import { readIds } from '../write/in-process.js';

const KILLS_PER_TABLE = 10;
const GROUPS = [['log', 'all'], ['all'], ['log', 'all'], ['log']];

/** Returns how many inputs the writer said were committed. */
async function runAndKill(args, delay) {
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  let said = '';
  child.stdout.once('data', () => setTimeout(() => child.kill('SIGKILL'), delay));
  child.stdout.on('data', (chunk) => (said += chunk));
  expect(await once(child, 'close')).toEqual([null, 'SIGKILL']);
  return Number(said.trim().split('\n').at(-1));
}

test('200 kills at random moments lose and double nothing', { timeout: 600_000 }, async () => {
  // Inside the package, where the bundle can find the kernels.
  const outdir = '.cache/doomed-writer';
  await build({
    entryPoints: [`${import.meta.dirname}/doomed-writer.ts`],
    outdir,
    bundle: true,
    splitting: true,
    external: ['@*', 'apache-arrow', 'parquet-wasm', 'picomatch', 'google-auth-library'],
    format: 'esm',
    platform: 'node',
  });
  const root = scratchFolder();
  const delays = fc.sample(fc.noBias(fc.nat(60)), seeded(200));
  let unfinished = 0;
  async function killRepeatedly(round) {
    const folder = `${root}/${round}`;
    const names = GROUPS[round % GROUPS.length];
    let known = 0;
    for (const delay of delays.slice(round * KILLS_PER_TABLE, (round + 1) * KILLS_PER_TABLE)) {
      const said = await runAndKill([`${outdir}/doomed-writer.js`, folder, ...names], delay);
      const tables = await Promise.all(names.map((name) => readIds(`${folder}/${name}`)));
      const count = tables[0].length;
      expect(count).toBeGreaterThanOrEqual(Math.max(known, said));
      for (const ids of tables) expect(ids).toEqual([...Array(count).keys()]);
      if (count > 0 && names.some((name) => !existsSync(`${folder}/${name}/_SUCCESS`)))
        unfinished++;
      known = count;
    }
  }
  const rounds = Array(delays.length / KILLS_PER_TABLE).keys();
  await pLimit(availableParallelism()).map(rounds, killRepeatedly);
  expect(unfinished, 'kills that came while files were moving').toBeGreaterThan(0);
});
