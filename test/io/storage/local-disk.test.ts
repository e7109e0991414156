import { appendFileSync, existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { localStore as store } from '../../../src/io/storage/local/local-store.js';
import { scratchFolder } from '../../support/task.js';
import { putAll, testStoreContract } from './store-contract.js';

testStoreContract(() => ({ store, root: scratchFolder() }));

test('follows links to files and folders, but not in a circle', async () => {
  const root = scratchFolder();
  await putAll(store, root, ['table/a', 'elsewhere/b']);
  symlinkSync(`${root}/elsewhere`, `${root}/table/linked`);
  symlinkSync(`${root}/elsewhere/b`, `${root}/table/c`);
  symlinkSync(`${root}/table`, `${root}/table/circle`);
  const names = (await store.list(`${root}/table`)).map(({ path }) => path.slice(root.length));
  expect(names).toEqual(['/table/a', '/table/c', '/table/linked/b']);
});

test('a link to nothing is an error, and not a file less', async () => {
  const root = scratchFolder();
  symlinkSync(`${root}/unmounted/part`, `${root}/part`);
  await expect(store.list(root)).rejects.toMatchObject({
    code: 'INPUT_UNREADABLE',
    file: `${root}/part`,
  });
});

test('a file that changes between two reads fails the second', async () => {
  const root = scratchFolder();
  await putAll(store, root, ['growing']);
  const file = store.open(await store.stat(`${root}/growing`));
  await file.read(Buffer.alloc(2), 0);
  appendFileSync(`${root}/growing`, 'more');
  await expect(file.read(Buffer.alloc(2), 2)).rejects.toMatchObject({ code: 'INPUT_CHANGED' });
  await file.close();
});

test('removes only the folders that hold no file', async () => {
  const root = scratchFolder();
  await putAll(store, root, ['kept/file']);
  mkdirSync(`${root}/empty/deeper`, { recursive: true });
  await store.removeEmptyFolders(root);
  expect([existsSync(`${root}/empty`), existsSync(`${root}/kept/file`)]).toEqual([false, true]);
});

test('says so when a file stands where a folder must be', async () => {
  const root = scratchFolder();
  await putAll(store, root, ['file']);
  await expect(store.create(`${root}/file/part`)).rejects.toMatchObject({
    code: 'OUTPUT_UNWRITABLE',
    message: expect.stringContaining('a part of the path is a file'),
  });
});

test('a file is created while another writer removes empty folders', async () => {
  const root = scratchFolder();
  for (let round = 0; round < 200; round++) {
    mkdirSync(`${root}/${round}/staged/one`, { recursive: true });
    const removing = store.removeEmptyFolders(`${root}/${round}`);
    for (let turn = 0; turn < round % 5; turn++) await store.stat(root);
    const file = await store.create(`${root}/${round}/staged/one/part`);
    await removing;
    expect(existsSync(`${root}/${round}/staged/one/part`)).toBe(true);
    await file.abort();
  }
});
