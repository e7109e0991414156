import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import base from '../../vitest.config.js';

/** Spark starts while the other files run. */
class SparkLast extends BaseSequencer {
  async sort(files) {
    const needsSpark = ({ moduleId }) => Number(/\/spark[^/]*$/.test(moduleId));
    return (await super.sort(files)).sort((a, b) => needsSpark(a) - needsSpark(b));
  }
}

export default defineConfig({
  test: {
    ...base.test,
    include: ['test/services/**/*.test.ts'],
    exclude: [],
    maxWorkers: 1,
    sequence: { sequencer: SparkLast },
  },
});
