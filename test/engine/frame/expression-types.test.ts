import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

test('types follow every operation, and wrong uses fail to compile with errors that name the types', () => {
  const path = fileURLToPath(new URL('expression-types.fixture.ts', import.meta.url));
  const program = ts.createProgram([path], {
    strict: true,
    noUncheckedIndexedAccess: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: [],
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
});
