import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { localStore } from '../../../../src/io/storage/local/local-store.js';
import { findNewFiles } from '../../../../src/io/table/commit/increment.js';
import { findFiles } from '../../../../src/io/table/read/find-files.js';
import { scratchFolder } from '../../../support/task.js';
import { contextFor, readIds, stage, write } from '../write/in-process.js';

function setUp(folder = scratchFolder()) {
  const [input, path] = [`${folder}/in`, `${folder}/out`];
  mkdirSync(input, { recursive: true });
  const arrive = (name, text = '') => writeFileSync(`${input}/${name}`, text);
  const find = (options = {}, context = contextFor()) =>
    findNewFiles([input], { output: path, ...options }, context);
  const take = async (ids, mode = 'append') =>
    write([{ path, ids, mode, increment: await find() }]);
  return { folder, input, path, arrive, find, take };
}

test('a file is new until a write takes it, even one with no rows', async () => {
  const { input, arrive, find, take } = setUp();
  expect(await find()).toMatchObject({ files: [], outputExists: false });
  arrive('a');
  await take([]);
  arrive('b');
  arrive('c', 'still growing');
  const increment = await find({ accept: ({ size }) => size === 0 });
  expect(increment).toMatchObject({ files: [`${input}/b`], changed: [], outputExists: true });
});

test('the list survives plain appends and incremental overwrites, but not a plain overwrite', async () => {
  const { path, arrive, find, take } = setUp();
  arrive('a');
  await take([1]);
  await write([{ path, ids: [2], mode: 'append' }]);
  await take([3], 'overwrite');
  expect((await find()).files).toEqual([]);
  await write([{ path, ids: [4], mode: 'overwrite' }]);
  await expect(find()).rejects.toThrow(/was not written incrementally/);
});

test('a taken file that changes is reported on every run, and never taken again', async () => {
  const { input, path, arrive, find, take } = setUp();
  arrive('a');
  await take([1]);
  arrive('a', 'more');
  const warnings = [];
  const increment = await find(
    { changedFiles: 'skip' },
    { ...contextFor(), warn: (text) => warnings.push(text) },
  );
  expect(increment).toMatchObject({ files: [], changed: [`${input}/a`] });
  expect(warnings).toEqual([expect.stringContaining('has changed since it was taken')]);
  await write([{ path, ids: [], mode: 'append', increment }]);
  await expect(find()).rejects.toMatchObject({ code: 'INPUT_CHANGED', file: `${input}/a` });
});

test('a file that changes between being found and the commit fails the write', async () => {
  const { path, arrive, find } = setUp();
  arrive('a');
  const commit = await stage([{ path, ids: [1], increment: await find() }]);
  arrive('a', 'more');
  await expect(commit()).rejects.toMatchObject({ code: 'INPUT_CHANGED' });
  expect(await readIds(path)).toEqual([]);
});

test('input and output can move together, and a taken file that moves alone is reported', async () => {
  const root = scratchFolder();
  const before = setUp(`${root}/before`);
  before.arrive('a');
  await before.take([1]);
  renameSync(before.folder, `${root}/after`);
  const { input, find } = setUp(`${root}/after`);
  expect((await find()).files).toEqual([]);
  mkdirSync(`${input}/done`);
  renameSync(`${input}/a`, `${input}/done/a`);
  await expect(find()).rejects.toThrow(/seems to have been taken as/);
});

test('a write fails if the table changed after its increment was found, or after it was read', async () => {
  const { path, arrive, find, take } = setUp();
  arrive('a');
  const increment = await find();
  await take([1]);
  const conflict = { code: 'WRITE_CONFLICT' };
  await expect(write([{ path, ids: [1], mode: 'append', increment }])).rejects.toMatchObject(
    conflict,
  );

  const read = async (query) => {
    await findFiles([path], query);
    await take([2]);
  };
  await expect(
    stage([{ path, ids: [1], mode: 'overwrite' }], contextFor(), read),
  ).rejects.toMatchObject(conflict);
  expect(await readIds(path)).toEqual([1, 2]);
});

test('tables that take files together must be written together', async () => {
  const { folder, arrive, find } = setUp();
  arrive('a');
  const output = [`${folder}/x`, `${folder}/y`];
  const increment = await find({ output });
  const tables = output.map((path) => ({ path, ids: [1], increment }));
  await expect(write(tables.slice(1))).rejects.toThrow(/all in one write/);
  await write(tables);
  rmSync(output[1], { recursive: true });
  await expect(find({ output })).rejects.toThrow(/have not taken the same input files/);
});

test('a commit between looking at two outputs is a conflict, which a rerun cures', async () => {
  const { folder, arrive, find } = setUp();
  arrive('a');
  const output = [`${folder}/x`, `${folder}/y`];
  const increment = await find({ output });
  const commit = await stage(output.map((path) => ({ path, ids: [1], increment })));
  const { stat } = localStore;
  const spy = vi.spyOn(localStore, 'stat').mockImplementation(async (path) => {
    if (path !== output[1]) return stat(path);
    await find({ output: output[0] });
    spy.mockRestore();
    await commit();
    return stat(path);
  });
  await expect(find({ output })).rejects.toMatchObject({ code: 'WRITE_CONFLICT' });
  expect((await find({ output })).files).toEqual([]);
});

test('a local input that does not exist is an error, and a glob with no match yet is not', async () => {
  const { input, path } = setUp();
  const find = (given) => findNewFiles([given], { output: path }, contextFor());
  await expect(find(`${input}put`)).rejects.toMatchObject({ code: 'INPUT_NOT_FOUND' });
  expect((await find(`${input}/*.csv`)).files).toEqual([]);
});

test('an output inside the input folder is not its own input', async () => {
  const { input, arrive, find } = setUp();
  const path = `${input}/result`;
  arrive('a');
  await write([{ path, ids: [1], increment: await find({ output: path }) }]);
  expect((await find({ output: path })).files).toEqual([]);
});

test('settings outlast a run that leaves them out, and another time zone is warned of', async () => {
  const { path, arrive, find, take } = setUp();
  arrive('a');
  await write([{ path, ids: [1], increment: await find({ settings: { scale: 2 } }) }]);
  await take([2]);
  await expect(find({ settings: { scale: '2' } })).rejects.toMatchObject({
    code: 'OUTPUT_REFUSED',
  });
  await expect(find({ settings: { scale: NaN } })).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
  });

  const context = { ...contextFor(), warn: vi.fn() };
  context.settings.timeZone = 'Asia/Seoul';
  await find({ settings: { scale: 2, added: true } }, context);
  expect(context.warn).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/UTC.*Asia\/Seoul/));
});
