import { describe, expect, test } from 'vitest';
import { describeCommits } from '../io/table/commit/commit-suite.js';
import { contextFor, readIds, write } from '../io/table/write/in-process.js';
import { CLOUDS, cloudPlace, failNext } from './places.js';

describe.each(CLOUDS)('commits on %s', { timeout: 600_000 }, (cloud) => {
  describeCommits(async () => {
    const { root, stores } = await cloudPlace(cloud);
    return { folder: `${root}/tables`, connectors: { stores } };
  });

  test('an append counts once when the reply to any one change is lost', async () => {
    const { root, stores, proxy } = await cloudPlace(cloud);
    const context = contextFor({ stores });
    const ids = [];
    for (let left = []; left.length === 0;) {
      let changes = 0;
      const isDue = ({ method }) => !['GET', 'HEAD'].includes(method) && changes++ === ids.length;
      left = failNext(proxy, ['lose-reply'], isDue);
      await write([{ path: root, ids: [ids.length], mode: 'append' }], context);
      ids.push(ids.length);
      expect(await readIds(root, context)).toEqual(ids);
    }
    expect(ids.length).toBeGreaterThan(5);
  });
});
