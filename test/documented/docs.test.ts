import { execFileSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { writeEventsCsv } from '../../bench/generators/events.js';
import { scratchFolder } from '../support/task.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** An example that does not import the package goes on from these lines. */
const exported = Object.keys(await import('../../src/index.js'));
const PRELUDE = `import { ${exported} } from 'heddle'; const engine = createEngine();`;

describe.each(PAGES)('%s', (page) => {
  const text = readFileSync(page, 'utf8');

  test('links only to files that exist', () => {
    const targets = [...text.matchAll(/\]\((?!\w+:|#)([^)#]+)/g)].map(([, target]) => target);
    expect(targets.filter((target) => !existsSync(join(dirname(page), target)))).toEqual([]);
  });

  // A page's examples run in order, in one folder with `events.csv`. One that begins with a comment
  // naming a file is saved as that file. One marked `ts cloud` needs an account, and is only parsed.
  const examples = [...text.matchAll(/^```(?:ts|js)( cloud)?\n(.*?)^```/gms)];
  test.runIf(examples.length > 0)('has examples that run', () => {
    const cwd = scratchFolder();
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(resolve('.'), join(cwd, 'node_modules/heddle'));
    symlinkSync(resolve('node_modules/apache-arrow'), join(cwd, 'node_modules/apache-arrow'));
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    writeEventsCsv(join(cwd, 'events.csv'), { rows: 3000 });
    for (const [, needsAccount, source] of examples) {
      const { code } = transformSync(source, { loader: 'ts', target: 'node20' });
      if (needsAccount) continue;
      const name = /^\/\/ ([\w-]+\.js)\n/.exec(source)?.[1];
      writeFileSync(
        join(cwd, name ?? 'example.js'),
        code.includes('from "heddle"') ? code : PRELUDE + code,
      );
      const run = () =>
        execFileSync(process.execPath, [name ?? 'example.js'], { cwd, stdio: 'pipe' });
      expect(run, source).not.toThrow();
    }
  });
});
