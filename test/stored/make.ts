// Usage: npx tsx test/stored/make.ts test/stored/version-N
// Run it once, when a stored format gets a new version. Never make an existing folder again.
import assert from 'node:assert';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import * as heddle from '../../src/index.js';
import { localStore } from '../../src/io/storage/local/local-store.js';
import { takeStep } from './history.js';

const folder = process.argv[2];
mkdirSync(folder);
const engine = heddle.createEngine({ threads: 1 });
await takeStep(heddle, engine, folder, 0);
await takeStep(heddle, engine, folder, 1);
rmSync(join(folder, 'landing'), { recursive: true });

// A store that fails at the first move leaves a commit that is recorded but not in place.
const path = join(folder, 'cut-short');
const write = (row) =>
  engine.fromRows([row]).writeParquet(path, { partitionBy: ['part'], mode: 'overwrite' });
await write({ part: 'old', id: 1n });
localStore.move = () => Promise.reject(new Error('The disk is gone.'));
await assert.rejects(write({ part: 'new', id: 2n }), { code: 'COMMIT_UNFINISHED' });
await engine.close();
