import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { localStore } from '../../../../src/io/storage/local/local-store.js';
import { sharedEngine } from '../../../support/engine.js';
import { scratchFolder } from '../../../support/task.js';

const engine = sharedEngine({ threads: 1 });

test('rejects are in place before the commit, and stay if its files cannot be moved', async () => {
  const folder = scratchFolder();
  const [input, rejects, path] = ['a.csv', 'bad.jsonl', 'table'].map((name) => `${folder}/${name}`);
  writeFileSync(input, 'id\n1\nx\n');
  const { createSmall } = localStore;
  let wereInPlace;
  const spy = vi.spyOn(localStore, 'createSmall').mockImplementation((...args) => {
    wereInPlace = existsSync(rejects);
    vi.spyOn(localStore, 'move').mockRejectedValueOnce(new Error('The disk has gone.'));
    return createSmall(...args);
  });
  onTestFinished(() => vi.restoreAllMocks());

  const writing = engine.readCsv(input, { schema: { id: 'int32' }, rejects }).writeParquet(path);
  await expect(writing).rejects.toMatchObject({ code: 'COMMIT_UNFINISHED' });
  expect(spy).toHaveBeenCalledOnce();
  expect(wereInPlace).toBe(true);
  expect(JSON.parse(readFileSync(rejects, 'utf8'))).toMatchObject({ line: 3, text: 'x' });
  expect(await engine.readParquet(path).toArray()).toEqual([{ id: 1 }]);
});
