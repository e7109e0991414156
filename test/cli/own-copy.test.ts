import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { heddle } from '../support/command.js';
import { scratchFolder } from '../support/task.js';

test('a job that imports its own copy of the package is run by that copy', async () => {
  const cwd = scratchFolder();
  const copy = join(cwd, 'node_modules/heddle');
  for (const name of ['dist', 'package.json']) cpSync(name, join(copy, name), { recursive: true });
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'));
  writeFileSync(
    join(cwd, 'job.mjs'),
    `import { count } from 'heddle';
     export default async (engine) =>
       console.log(await engine.fromRows([{ a: 1 }]).agg(() => ({ n: count() })).toArray());`,
  );
  expect(await heddle(['run', './job.mjs', '--threads', 1, '--quiet'], { cwd })).toMatchObject({
    status: 0,
    stdout: '[ { n: 1n } ]\n',
  });
});
