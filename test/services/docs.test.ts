import { test } from 'vitest';
import { followWithServices, pagesThatNeed } from './documented.js';

test.each(pagesThatNeed('services'))('%s has examples that run against the emulators', (page) =>
  followWithServices(page),
);
