// Compiles the examples in the TSDoc and in the manual against the built declarations.
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import ts from 'typescript';
import type { Entry } from './entries.js';

const FOLDER = '.cache/api/examples';
const IMPORT = /^import [^;]*;/gm;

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
  Console: ['logger'],
  '(value: unknown) => Promise<void>': ['send'],
};

export function faultsInExamples(entries: readonly Entry[]): string[] {
  const prelude = [
    "import * as heddle from '../../../dist/types/index.js';",
    `import { ${entries.map(({ name }) => name).join(', ')} } from '../../../dist/types/index.js';`,
    ...Object.entries(GIVEN).flatMap(([type, names]) =>
      names.map((name) => `declare const ${name}: ${type};`),
    ),
  ].join(' ');

  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  const files = [...documentedIn(entries), ...manual()].flatMap(([owner, markdown]) =>
    blocksIn(markdown).map((code, at) => {
      const file = `${FOLDER}/${owner}.${at + 1}.mts`;
      const imports = code.match(IMPORT)?.filter((line) => !line.includes("'heddle'")) ?? [];
      const body = code.replaceAll(IMPORT, '').replaceAll(/^export (default )?/gm, '');
      // Inside braces, an example can declare a name that the prelude has too.
      writeFileSync(file, `${prelude} ${imports.join(' ')} { ${body}\n}`);
      return file;
    }),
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

type Text = readonly [owner: string, markdown: string];

function documentedIn(entries: readonly Entry[], prefix = ''): Text[] {
  return entries.flatMap(({ name, kind, examples, members }) => [
    [`${prefix}${name}.${kind}`, examples.join('\n')] as const,
    ...documentedIn(members, `${name}.`),
  ]);
}

function manual(): Text[] {
  const pages = readdirSync('docs').filter((name) => name.endsWith('.md') && name !== 'api.md');
  return ['README.md', ...pages.map((name) => `docs/${name}`)].map((page) => [
    basename(page),
    readFileSync(page, 'utf8'),
  ]);
}

/** One that imports another example cannot be compiled alone. */
function blocksIn(markdown: string): string[] {
  return [...markdown.matchAll(/```ts\b.*\n([^]*?)```/g)]
    .map(([, code]) => code!)
    .filter((code) => !code.includes("from './"));
}
