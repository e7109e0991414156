import { test } from 'vitest';
import { followWithServices, pagesThatNeed } from './documented.js';
import { SPARK, sparkStarted } from './spark-server.js';

test.skipIf(!SPARK)(
  'the examples in the manual that need Spark run on it',
  async () => {
    await sparkStarted();
    for (const page of pagesThatNeed('spark')) {
      await followWithServices(page, 'spark', { 'sc://localhost:15002': SPARK });
    }
  },
  300_000,
);
