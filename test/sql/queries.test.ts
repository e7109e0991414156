import { describe, expect, test } from 'vitest';
import { sharedEngine } from '../support/engine.js';
import { FILES, runOnHeddle, spell } from './cases.js';

const SETTINGS = [
  { threads: 1 },
  { threads: 2, morselSize: 600, batchRows: 64, memory: '64KB' },
  { threads: 3, morselSize: 4000, batchRows: 500, memory: '2MB' },
];

describe.each(SETTINGS)('with %j', (settings) => {
  const engine = sharedEngine(settings);

  // A constant is computed before any thread starts, so once is enough.
  const files = FILES.filter(({ cases }) => !cases[0].isValue || settings === SETTINGS[0]);
  describe.each(files)('$name', ({ setup, cases }) => {
    for (const each of cases) {
      test(each.title, async () => {
        const found = spell(each, await runOnHeddle(engine, setup, each));
        if (!each.expected.startsWith('error: ')) return expect(found).toBe(each.expected);
        expect(found).toMatch(/^error: /);
        expect(found).toContain(each.expected.slice('error: '.length));
      });
    }
  });
});
