import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/task.js';

test.each([
  ['module', 'import.meta.url'],
  ['commonjs', '__filename'],
])('under tsx, a user function may be TypeScript in a package of type %s', (type, module) => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/heddle'));
  const files = {
    'package.json': JSON.stringify({ type }),
    'factor.ts': 'export enum Factor { Two = 2 }',
    'twice.ts': `import { defineFunction } from 'heddle'; import { Factor } from './factor.js';
      export const twice = defineFunction(
        { module: ${module}, name: 'twice', args: ['float64'], returns: 'float64' },
        (n: number | null) => n! * Factor.Two,
      );`,
    'host.ts': `import { createEngine } from 'heddle'; import { twice } from './twice.js';
      const frame = createEngine({ threads: 1 }).fromRows([{ n: 21 }]);
      frame.select((c) => ({ n: twice(c.n) })).toArray().then((rows) => console.log(rows[0].n));`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const tsx = resolve('node_modules/.bin/tsx');
  expect(execFileSync(tsx, ['host.ts'], { cwd, encoding: 'utf8' })).toBe('42\n');
});
