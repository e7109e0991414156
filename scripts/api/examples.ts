// Compiles the examples in the TSDoc against the built declarations.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import ts from 'typescript';
import type { Entry } from './entries.js';

const FOLDER = '.cache/api/examples';

/** What an example may use without making it, besides the package's exports. */
const GIVEN = {
  'heddle.Engine': ['engine'],
  'heddle.DataFrame': [
    'events',
    'frame',
    'offers',
    'orders',
    'products',
    'requests',
    'sales',
    'updates',
    'visits',
  ],
  'heddle.Columns<heddle.UnknownSchema>': ['c'],
  string: ['name'],
  "typeof import('node:fs/promises').writeFile": ['writeFile'],
  Console: ['logger'],
  '(value: unknown) => Promise<void>': ['send'],
};

export function faultsInExamples(entries: readonly Entry[]): string[] {
  const exported = entries.map(({ name }) => name);
  const prelude = [
    "import * as heddle from '../../../dist/types/index.js';",
    `import { ${exported.join(', ')} } from '../../../dist/types/index.js';`,
    ...Object.entries(GIVEN).flatMap(([type, names]) =>
      names.map((name) => `declare const ${name}: ${type};`),
    ),
  ].join(' ');

  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  const files = entries.flatMap((entry) =>
    [entry, ...entry.members].flatMap(({ name, examples }) =>
      examples.flatMap(blocksIn).map((code, at) => {
        const owner = name === entry.name ? name : `${entry.name}.${name}`;
        const file = `${FOLDER}/${owner}.${entry.kind}.${at}.mts`;
        // In a block, an example can declare a name that the prelude has too.
        const imports = code.match(/^import .*/gm)?.filter((line) => !line.includes("'heddle'"));
        const body = code.replaceAll(/^import .*|^export (default )?/gm, '');
        writeFileSync(file, `${prelude} ${imports?.join(' ') ?? ''} { ${body}\n}`);
        return file;
      }),
    ),
  );

  const program = ts.createProgram(files, {
    strict: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
    types: ['node'],
  });
  return files.flatMap((name) => {
    const file = program.getSourceFile(name);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ messageText }) => `${name}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
  });
}

function blocksIn(markdown: string): string[] {
  return [...markdown.matchAll(/```(?:ts|js)\n(.*?)```/gs)].map(([, code]) => code!);
}
