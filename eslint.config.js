import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', '.cache', '.venv', '**/*.generated.ts'] },
  js.configs.recommended,
  typescript.configs.strict,
  {
    rules: {
      // Indexing is checked (noUncheckedIndexedAccess); `!` marks an index known to be in range.
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      eqeqeq: 'error',
    },
  },
  {
    files: ['**/*.{js,cjs,mjs}'],
    languageOptions: {
      globals: Object.fromEntries(Object.getOwnPropertyNames(globalThis).map((n) => [n, false])),
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/engine/kernels/assembly/**'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      'no-console': 'error',
    },
  },
  {
    // AssemblyScript's number literals are true 64-bit integers.
    files: ['src/engine/kernels/assembly/**'],
    rules: { 'no-loss-of-precision': 'off', eqeqeq: 'off' },
  },
);
