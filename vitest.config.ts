import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/services/**', 'test/installed/**'],
    // Results must not depend on the host's zone, so the tests run in one far from UTC.
    env: { TZ: 'America/Chicago' },
    // Many tests wait on processes and disks, so every core gets a file.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
