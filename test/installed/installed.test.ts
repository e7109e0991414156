// The package as users get it, outside the checkout. It needs the npm registry: `npm run test:installed`.
import { execFile, spawnSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { writeEventsCsv } from '../../bench/generators/events.js';

const LONG_TERM_RELEASE = 26;

const root = mkdtempSync(join(tmpdir(), 'heddle-package-'));
afterAll(() => rmSync(root, { recursive: true, force: true }), 120_000);

// The settings of the npm that runs these tests must not reach the npm that they run. Those that
// save time are set here, so that they also reach the npm that builds a git dependency.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_local)/.test(name),
    ),
  ),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
};

async function run(cwd, command, ...args) {
  const { stdout } = await promisify(execFile)(command, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

async function project(name, ...packages) {
  const cwd = join(root, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  await run(cwd, 'npm', 'install', ...packages);
  return cwd;
}

const QUERY = `
  const engine = heddle.createEngine({ threads: 2 });
  const brands = engine.readCsv('events.csv').groupBy((c) => ({ brand: shout(c.brand) })).agg(() => ({ n: heddle.count() }));
  brands.writeParquet('brands', { mode: 'overwrite', compression: 'zstd' })
    .then(() => engine.readParquet('brands').agg((c) => ({ n: heddle.sum(c.n) })).toArrow())
    .then((table) => console.log(String(table.get(0).n)));`;
const shout = (module) =>
  `heddle.defineFunction({ module: ${module}, name: 'shout', args: ['string'], returns: 'string' }, (s) => s?.toUpperCase())`;

const FILES = {
  'shout.mjs': `import * as heddle from 'heddle'; export const shout = ${shout('import.meta.url')};`,
  'host.mjs': `import * as heddle from 'heddle'; import { shout } from './shout.mjs'; ${QUERY}`,
  'shout.cjs': `const heddle = require('heddle'); exports.shout = ${shout('__filename')};`,
  'host.cjs': `const heddle = require('heddle'); const { shout } = require('./shout.cjs'); ${QUERY}`,
  'plain.mjs': `import { createEngine } from 'heddle'; console.log(await createEngine().readCsv('events.csv').count());`,
  'typed.mts': `import { createEngine, sum } from 'heddle';
    const rows = await createEngine().fromRows([{ n: 1n }]).agg((c) => ({ total: sum(c.n) })).toArray();
    export const total: bigint | null | undefined = rows[0]?.total;
    // @ts-expect-error -- there is no such column
    rows[0]?.n;`,
};

async function installTarball() {
  await run('.', 'npm', 'pack', '--pack-destination', root);
  const tarball = readdirSync(root).find((name) => name.endsWith('.tgz'));
  return project('from-tarball', join(root, tarball), '@types/node@20');
}

/** The repository is a copy of the files as they are now, committed or not. */
async function installFromGit() {
  const copy = join(root, 'repository');
  const files = await run(
    '.',
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  );
  for (const file of files.split('\0').filter(existsSync)) cpSync(file, join(copy, file));
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  await run(copy, 'git', 'init');
  await run(copy, 'git', 'add', '.');
  await run(copy, 'git', ...author, 'commit', '--no-gpg-sign', '-m', 'Test');
  return project('from-git', `git+${pathToFileURL(copy)}`);
}

/** The package `node` fetches this one from an install script, which npm may be set not to run. */
async function installNode() {
  const isAppleSilicon = process.platform === 'darwin' && process.arch === 'arm64';
  const binary = `node-${isAppleSilicon ? 'bin-' : ''}${process.platform}-${process.arch}`;
  const cwd = await project('node', `${binary}@${LONG_TERM_RELEASE}`);
  return join(cwd, 'node_modules', binary, 'bin/node');
}

const nodes = { 'this Node': process.execPath, 'the newest long-term release': '' };
const projects = {};

beforeAll(async () => {
  const installs = [installTarball(), installFromGit(), installNode()];
  // None may still be writing when a failure of another removes the folder.
  await Promise.allSettled(installs);
  [projects['a tarball'], projects['a git URL'], nodes['the newest long-term release']] =
    await Promise.all(installs);
}, 600_000);

test('the declarations compile, and are themselves sound', () => {
  const tsc = resolve('node_modules/typescript/bin/tsc');
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022'];
  const cwd = projects['a tarball'];
  writeFileSync(join(cwd, 'typed.mts'), FILES['typed.mts']);
  expect(
    spawnSync(process.execPath, [tsc, ...flags, 'typed.mts'], { cwd, encoding: 'utf8' }),
  ).toMatchObject({ status: 0, stdout: '' });
});

describe.each(['a tarball', 'a git URL'])('installed from %s', (source) => {
  let cwd;
  beforeAll(() => {
    cwd = projects[source];
    writeEventsCsv(join(cwd, 'events.csv'), { rows: 2000 });
    for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  });

  describe.each(Object.keys(nodes))('on %s', (version) => {
    test('the command works', async () => {
      const job = [
        'run',
        'product-ranks',
        '--input',
        'events.csv',
        '--output',
        'ranks',
        '--mode',
        'overwrite',
        '--json',
      ];
      expect(
        JSON.parse(await run(cwd, nodes[version], 'node_modules/.bin/heddle', ...job)),
      ).toMatchObject({ rowsRead: 2000 });
    });

    test.each(['host.mjs', 'host.cjs'])(
      'the library works from %s with addons off, and prints nothing',
      (host) => {
        expect(
          spawnSync(nodes[version], ['--no-addons', host], { cwd, encoding: 'utf8' }),
        ).toMatchObject({ stdout: '2000\n', stderr: '' });
      },
    );
  });

  test('npx finds the command', async () => {
    expect(await run(cwd, 'npx', '--no', '--', 'heddle', '--help')).toContain('run');
  });

  test('it has its declarations', () => {
    expect(readdirSync(join(cwd, 'node_modules/heddle/dist/types'))).toContain('index.d.ts');
  });

  test('a bundled service works if the package is external, and otherwise says to make it so', () => {
    const bundled = (external) => {
      const banner = {
        js: "import { createRequire as make } from 'node:module'; const require = make(import.meta.url), __dirname = '.';",
      };
      const options = {
        entryPoints: ['plain.mjs'],
        outfile: 'bundle.mjs',
        platform: 'node',
        format: 'esm',
        banner,
        external,
      };
      buildSync({ ...options, absWorkingDir: cwd, bundle: true, logLevel: 'silent' });
      return spawnSync(process.execPath, ['bundle.mjs'], { cwd, encoding: 'utf8' });
    };
    expect(bundled(['heddle']).stdout).toBe('2000\n');
    expect(bundled([]).stderr).toContain('mark the package "heddle" as external');
  });
});
