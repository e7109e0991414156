import { test } from 'vitest';
import { createProject, followPage } from '../documented/follow-page.js';
import { pagesThatNeed } from './documented.js';
import { SPARK, sparkStarted } from './spark-server.js';

test.skipIf(!SPARK)(
  'the examples in the manual that need Spark run on it',
  async () => {
    await sparkStarted();
    const options = {
      needs: 'spark',
      preparations: 'test/services/preparations',
      replace: { 'sc://localhost:15002': SPARK },
    };
    for (const page of pagesThatNeed('spark')) {
      await followPage(page, { ...options, folder: await createProject() });
    }
  },
  300_000,
);
