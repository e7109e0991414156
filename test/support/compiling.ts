import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect } from 'vitest';

/**
 * Compiles a file. Each line that ends in `// error: text` must fail with that text in its message,
 * and no other line may fail.
 */
export function expectCompilerErrors(url) {
  const path = fileURLToPath(url);
  const program = ts.createProgram([path], {
    strict: true,
    noUncheckedIndexedAccess: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: ['node'],
  });
  const file = program.getSourceFile(path);
  const lines = file.text.split('\n');
  const actual = program.getSemanticDiagnostics(file).map(({ start, messageText }) => ({
    line: lines[file.getLineAndCharacterOfPosition(start).line],
    message: ts.flattenDiagnosticMessageText(messageText, ' '),
  }));
  const expected = lines
    .filter((line) => line.includes('; // error: '))
    .map((line) => ({ line, message: expect.stringContaining(line.split('// error: ')[1]) }));
  expect(actual).toEqual(expected);
}
