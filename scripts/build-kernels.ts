import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const SOURCES = 'src/engine/kernels';
const DECLARATIONS = `${SOURCES}/exports.generated.ts`;
const CACHE = '.cache/kernels';

const FLAGS = [
  ...['--optimizeLevel', '3', '--shrinkLevel', '0', '--noAssert', '--uncheckedBehavior', 'always'],
  ...['--runtime', 'stub', '--use', 'abort=', '--enable', 'simd,threads'],
  // Growing a shared memory leaves existing views valid; growing a plain one detaches them.
  ...['--sharedMemory', '--initialMemory', '16', '--maximumMemory', '65536'],
  // Keeps function names, for profiles and for the stack of a trap.
  '--debug',
];

/** Compiles the AssemblyScript kernels to `dist/kernels.wasm`, and declares them for TypeScript. */
export async function buildKernels(): Promise<void> {
  const files = readdirSync(SOURCES, { recursive: true, encoding: 'utf8' })
    .map((file) => `${SOURCES}/${file.replaceAll('\\', '/')}`)
    .filter((file) => file.endsWith('.ts') && file !== DECLARATIONS)
    .sort();
  const hash = createHash('sha256').update(FLAGS.join());
  for (const file of files) hash.update(file).update(readFileSync(file));
  const stem = join(CACHE, hash.digest('hex').slice(0, 16));

  if (!existsSync(`${stem}.d.ts`)) await compile(files.filter(isEntry), stem);
  mkdirSync('dist', { recursive: true });
  writeFileSync('dist/kernels.wasm', readFileSync(`${stem}.wasm`));
  writeFileSync(DECLARATIONS, declarations(readFileSync(`${stem}.d.ts`, 'utf8')));
}

/** Every export of an entry is a kernel. Files in an `inline` folder serve other kernels only. */
function isEntry(file: string): boolean {
  return file.includes('/assembly/') && !file.includes('/inline/');
}

async function compile(entries: string[], stem: string): Promise<void> {
  const { main } = await import('assemblyscript/asc');
  mkdirSync(CACHE, { recursive: true });
  const { error } = await main([...entries, ...FLAGS, '--bindings', 'raw', '-o', `${stem}.wasm`], {
    stdout: process.stdout,
    stderr: process.stderr,
    readFile(file, directory) {
      const path = resolve(directory, file);
      if (!existsSync(path)) return null;
      // A decorator on a function is not TypeScript, so the linter and formatter would refuse it.
      // Kernels end their doc comment with the tag instead, and it becomes a decorator here.
      return readFileSync(path, 'utf8').replace(/@inline(\s*\*\/)/g, '$1 @inline');
    },
  });
  if (error) throw error;
}

function declarations(bindings: string): string {
  const methods = [...bindings.matchAll(/export function (.*);/g)].map(
    ([, method]) => `  ${method};`,
  );
  return `// Written by the build.\nexport interface Kernels {\n${methods.join('\n')}\n}\n`;
}
