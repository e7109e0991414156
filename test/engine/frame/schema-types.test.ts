import { test } from 'vitest';
import { expectCompilerErrors } from '../../support/compiling.js';

test('the schema follows every verb, and wrong uses fail to compile with errors that read well', () => {
  expectCompilerErrors(new URL('schema-types.fixture.ts', import.meta.url));
});
