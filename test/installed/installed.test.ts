// The package as users get it, outside the checkout. It needs the npm registry: `npm run test:installed`.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { writeEventsCsv } from '../../bench/generators/events.js';

const LONG_TERM_RELEASE = 26;

const root = mkdtempSync(join(tmpdir(), 'heddle-package-'));
afterAll(() => rmSync(root, { recursive: true, force: true }));

// The settings of the npm that runs these tests must not reach the npm that they run.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local)/.test(name),
  ),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

function project(name, ...packages) {
  const cwd = join(root, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
  run(cwd, 'npm', 'install', '--prefer-offline', ...packages);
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

const nodes = { 'this Node': process.execPath, 'the newest long-term release': '' };
const sources = {};

beforeAll(() => {
  // Packing builds, so it works on a copy, whose files are also the repository to install from.
  const copy = join(root, 'repository');
  for (const file of run(
    '.',
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  ).split('\0')) {
    if (file && !file.startsWith('test/')) cpSync(file, join(copy, file));
  }
  run(copy, 'git', 'init');
  run(copy, 'git', 'add', '.');
  run(
    copy,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.com',
    'commit',
    '-m',
    'Test',
  );
  sources['a git URL'] = `git+${pathToFileURL(copy)}`;
  run('.', 'npm', 'pack', '--pack-destination', root);
  sources['a tarball'] = join(
    root,
    readdirSync(root).find((name) => name.endsWith('.tgz')),
  );

  // The package `node` fetches this one from an install script, which npm may be set not to run.
  const isAppleSilicon = process.platform === 'darwin' && process.arch === 'arm64';
  const binary = `node-${isAppleSilicon ? 'bin-' : ''}${process.platform}-${process.arch}`;
  nodes['the newest long-term release'] = join(
    project('node', `${binary}@${LONG_TERM_RELEASE}`),
    'node_modules',
    binary,
    'bin/node',
  );
}, 600_000);

describe.each(['a tarball', 'a git URL'])('installed from %s', (source) => {
  let cwd;
  beforeAll(() => {
    cwd = project(source.replaceAll(' ', '-'), sources[source]);
    writeEventsCsv(join(cwd, 'events.csv'), { rows: 2000 });
    for (const [name, text] of Object.entries(FILES)) writeFileSync(join(cwd, name), text);
  }, 600_000);

  describe.each(Object.keys(nodes))('on %s', (version) => {
    test('the command works', () => {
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
        JSON.parse(run(cwd, nodes[version], 'node_modules/.bin/heddle', ...job)),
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

  test('npx finds the command', () => {
    expect(run(cwd, 'npx', '--no', '--', 'heddle', '--help')).toContain('run');
  });

  test('its types compile', () => {
    const flags = [
      '--noEmit',
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
      '--skipLibCheck',
      'typed.mts',
    ];
    expect(
      spawnSync(process.execPath, [resolve('node_modules/typescript/bin/tsc'), ...flags], {
        cwd,
        encoding: 'utf8',
      }).stdout,
    ).toBe('');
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
