import { test } from 'vitest';
import { expectCompilerErrors } from '../../support/compiling.js';

test('types follow every operation, and wrong uses fail to compile with errors that name the types', () => {
  expectCompilerErrors(new URL('expression-types.fixture.ts', import.meta.url));
});
