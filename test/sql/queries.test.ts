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

  describe.each(FILES)('$name', ({ setup, cases }) => {
    // A constant is computed before any thread starts.
    const relevant = cases.filter((each) => !each.isValue || settings === SETTINGS[0]);
    for (const each of relevant) {
      test(each.title, async () => {
        const found = spell(each, await runOnHeddle(engine, setup, each));
        if (!each.expected.startsWith('error: ')) return expect(found).toBe(each.expected);
        expect(found).toMatch(/^error: /);
        expect(found).toContain(each.expected.slice('error: '.length));
      });
    }
    if (relevant.length === 0) test.skip('has only constants');
  });
});
