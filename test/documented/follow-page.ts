// Does what a page says, in order, in a new project that has the package and some input.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, onTestFinished } from 'vitest';
import { writeEventsCsv } from '../../bench/generators/events.js';
import { ordersQuery } from '../../bench/generators/orders.js';
import { duckRows } from '../support/duckdb.js';
import { scratchFolder } from '../support/task.js';
import { blocksOf, isProgram } from './pages.js';

/** An example that does not import the package goes on from these lines. */
const exported = Object.keys(await import('../../src/index.js'));
const SCRIPT_PRELUDE = `import { ${exported} } from 'heddle'; const engine = createEngine();`;

/** Nothing is installed, and the checkout's own commands are checked by `docs.test.ts`. */
const SHELL_PRELUDE = `set -euo pipefail
npm() { :; }
npx() { if [ "$1" = heddle ]; then "$@"; fi; }
`;

export async function createProject() {
  const folder = scratchFolder();
  for (const name of ['node_modules/.bin', 'events', 'raw_streaming']) {
    mkdirSync(join(folder, name), { recursive: true });
  }
  symlinkSync(resolve('.'), join(folder, 'node_modules/heddle'));
  symlinkSync(resolve('dist/cli.js'), join(folder, 'node_modules/.bin/heddle'));
  symlinkSync(resolve('node_modules/apache-arrow'), join(folder, 'node_modules/apache-arrow'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeEventsCsv(join(folder, 'events.csv'), { rows: 3000 });
  cpSync(join(folder, 'events.csv'), join(folder, 'events/2019.csv'));
  await duckRows(`COPY (${ordersQuery(100)}) TO '${folder}/raw_streaming/orders.parquet'`);
  return folder;
}

/**
 * Runs the blocks that have just these `needs`. A module in `preparations` that is named after the page
 * can first add to the folder, and can return variables for `env` and texts to `replace` in the blocks.
 */
export async function followPage(page, { folder, needs, preparations, env = {}, replace = {} }) {
  const module = resolve(preparations, `${basename(page, '.md')}.ts`);
  const prepared = existsSync(module) && (await (await import(module)).default({ folder }));
  const PATH = [join(folder, 'node_modules/.bin'), dirname(process.execPath), process.env.PATH];
  const options = {
    cwd: folder,
    env: { ...process.env, ...env, ...prepared?.env, PATH: PATH.join(delimiter) },
  };

  for (const block of blocksOf(page)) {
    const source = Object.entries({ ...replace, ...prepared?.replace }).reduce(
      (text, [shown, real]) => text.replaceAll(shown, () => real),
      block.source,
    );
    if (block.file) {
      mkdirSync(dirname(join(folder, block.file)), { recursive: true });
      writeFileSync(join(folder, block.file), source);
    } else if (isProgram(block) && block.needs === needs) {
      const isShell = block.language.endsWith('sh');
      await (isShell ? runShell(source, options) : runScript(source, options));
    }
  }
}

async function runScript(source, options) {
  const { code } = transformSync(source, { loader: 'ts', target: 'node20' });
  // The braces let an example make an engine of its own, but an import cannot stand in them.
  const body = /^(import|export) /m.test(code) ? code : `{${code}}`;
  const whole = code.includes('from "heddle"') ? code : SCRIPT_PRELUDE + body;
  writeFileSync(join(options.cwd, 'example.js'), whole);
  const { status, stderr } = await start(process.execPath, ['example.js'], options).ended;
  expect(status, `${source}\n${stderr}`).toBe(0);
}

/** `watch` never ends by itself, so it gets a Ctrl-C once it has printed a run's summary. */
async function runShell(source, options) {
  const watches = source.startsWith('heddle watch');
  const script = SHELL_PRELUDE + (watches ? `exec ${source}` : source);
  const { child, ended } = start('bash', ['-c', script], options);
  if (watches) child.stdout.once('data', () => child.kill('SIGINT'));
  const { status, stderr } = await ended;
  expect(status, `${source}\n${stderr}`).toBe(watches ? 130 : 0);
}

function start(program, args, options) {
  const child = spawn(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  onTestFinished(() => void child.kill('SIGKILL'));
  let stderr = '';
  child.stdout.resume();
  child.stderr.on('data', (text) => (stderr += text));
  return { child, ended: once(child, 'close').then(([status]) => ({ status, stderr })) };
}
