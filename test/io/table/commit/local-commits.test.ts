import { cpSync, readFileSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { localStore } from '../../../../src/io/storage/local/local-store.js';
import { scratchFolder } from '../../../support/task.js';
import { contextFor, readIds, stage, write } from '../write/in-process.js';
import { describeCommits } from './commit-suite.js';

describeCommits(() => ({ folder: scratchFolder(), connectors: {} }));

const recordOf = (path) => `${path}/_heddle/commits/0000000001.json`;

function spyOnStore(method) {
  const spy = vi.spyOn(localStore, method);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

test('the record is small, versioned JSON', async () => {
  const path = scratchFolder();
  await write([{ path, ids: [1, 2], partitionBy: ['part'] }]);
  expect(JSON.parse(readFileSync(recordOf(path), 'utf8'))).toEqual({
    heddle: 1,
    version: 1,
    id: expect.stringMatching(/^[0-9a-f]{16}$/),
    time: expect.stringMatching(/Z$/),
    operation: 'create',
    format: 'parquet',
    schema: [{ name: 'id', type: { kind: 'int32' } }],
    partitionBy: [{ name: 'part', type: { kind: 'int32' } }],
    staging: expect.any(String),
    added: [
      {
        path: expect.stringMatching(/^part=0\/part-000001-00000-.*\.snappy\.parquet$/),
        staged: expect.stringMatching(/\.staged$/),
        rows: 2,
        bytes: expect.any(Number),
      },
    ],
    removed: [],
  });
});

test.each([
  ['cut off', (text) => text.slice(0, 40), /not a record that Heddle wrote/],
  ['from a newer version', (text) => text.replace('"heddle":1', '"heddle":2'), /newer Heddle/],
  [
    'pointing outside',
    (text) => text.replace('"removed":[]', '"removed":["../x"]'),
    /not a record/,
  ],
])('a record that is %s is an error that names it', async (_, damage, message) => {
  const path = scratchFolder();
  await write([{ path, ids: [1] }]);
  writeFileSync(recordOf(path), damage(readFileSync(recordOf(path), 'utf8')));
  await expect(readIds(path)).rejects.toMatchObject({ file: recordOf(path) });
  await expect(write([{ path, ids: [2], mode: 'append' }])).rejects.toThrow(message);
});

test('old records are removed, and a writer from before them still loses', async () => {
  const path = scratchFolder();
  const late = await stage([{ path, ids: [99], mode: 'append' }]);
  for (let id = 0; id < 20; id++) await write([{ path, ids: [id], mode: 'overwrite' }]);
  expect(readdirSync(`${path}/_heddle/commits`)).toHaveLength(32);
  await expect(late()).rejects.toMatchObject({ code: 'WRITE_CONFLICT' });
  expect(await readIds(path)).toEqual([19]);
});

test('a listing that a commit overlaps is made again', async () => {
  const path = scratchFolder();
  await write([{ path, ids: [1] }]);
  const { list } = localStore;
  const spy = spyOnStore('list').mockImplementation(async (folder, options) => {
    const files = await list(folder, options);
    if (folder !== path) return files;
    spy.mockRestore();
    await write([{ path, ids: [2], mode: 'overwrite' }]);
    return files;
  });
  expect(await readIds(path)).toEqual([2]);
});

test('a fault after the commit says that it is committed, and the tables can be moved meanwhile', async () => {
  const folder = scratchFolder();
  const both = (root, ids) =>
    ['a', 'b'].map((name) => ({ path: `${root}/${name}`, ids, mode: 'overwrite' }));
  await write(both(`${folder}/here`, [1]));
  spyOnStore('move').mockRejectedValueOnce(new Error('No room.'));
  await expect(write(both(`${folder}/here`, [2]))).rejects.toThrow(
    /is committed, but .* No room\./,
  );
  renameSync(`${folder}/here`, `${folder}/there`);
  expect(await readIds(`${folder}/there`)).toEqual([2, 2]);
  // The table that had begun to change no longer needs the one that decided.
  cpSync(`${folder}/there/b`, `${folder}/alone`, { recursive: true });
  rmSync(`${folder}/there`, { recursive: true });
  expect(await readIds(`${folder}/alone`)).toEqual([2]);
});

test('a writer waits for a fresh claim to be decided, so that writers cannot keep aborting each other', async () => {
  const folder = scratchFolder();
  const context = contextFor({ claimMsPerTable: 60_000 });
  const both = (id) => ['a', 'b'].map((name) => ({ path: `${folder}/${name}`, ids: [id] }));
  const [first, second] = [await stage(both(1), context), await stage(both(2), context)];
  const { createSmall } = localStore;
  let latecomer;
  spyOnStore('createSmall').mockImplementation(async (path, bytes) => {
    if (path.endsWith('.decision') && !latecomer) {
      const reads = spyOnStore('readSmall');
      latecomer = second().catch((error) => error);
      await vi.waitFor(() => expect(reads.mock.calls.length).toBeGreaterThan(6), 30_000);
    }
    return createSmall(path, bytes);
  });
  await first();
  expect(await latecomer).toMatchObject({ code: 'WRITE_CONFLICT' });
  expect(await readIds(folder)).toEqual([1, 1]);
});

test('an abort before the commit leaves nothing, not even folders', async () => {
  const folder = scratchFolder();
  const aborter = new AbortController();
  const context = { ...contextFor(), signal: aborter.signal };
  const commit = await stage(
    ['a', 'b'].map((name) => ({ path: `${folder}/new/${name}`, ids: [1] })),
    context,
  );
  aborter.abort();
  await expect(commit()).rejects.toThrow(/abort/);
  expect(readdirSync(folder)).toEqual([]);
});
