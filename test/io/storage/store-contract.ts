// What every store must do. The disk runs it in `npm test`, and the clouds in `test:services`.
import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';

export const text = (bytes) => Buffer.from(bytes).toString();

export async function putAll(store, root, names) {
  await Promise.all(names.map((name) => store.writeSmall(`${root}/${name}`, Buffer.from(name))));
}

export async function readRange(store, info, position, length) {
  const file = store.open(info);
  const target = Buffer.alloc(length);
  await file.read(target, position).finally(() => file.close());
  return target;
}

/** `createPlace` gives a store, and an empty folder in it as `root`. */
export function testStoreContract(createPlace) {
  const namesIn = async (store, folder, options) =>
    (await store.list(folder, options)).map(({ path }) => path.slice(folder.length + 1));

  test('lists a folder at any depth, in order, and not its neighbours', async () => {
    const { store, root } = await createPlace();
    await putAll(store, root, ['t/b', 't/a/2', 't/a/1', 't/_hidden', 't2/x', 't.csv']);
    expect(await namesIn(store, `${root}/t`)).toEqual(['_hidden', 'a/1', 'a/2', 'b']);
    expect(await namesIn(store, `${root}/t`, { shallow: true })).toEqual(['_hidden', 'b']);
    expect(await namesIn(store, `${root}/t`, { namePrefix: 'a' })).toEqual(['a/1', 'a/2']);
    expect(await store.list(`${root}/missing`)).toEqual([]);
    expect(await store.list(`${root}/t.csv`)).toEqual([]);
  });

  test('asks once whether to skip a folder, and not about what is in it', async () => {
    const { store, root } = await createPlace();
    await putAll(store, root, ['a/1', 'a/deep/2', 'b/3']);
    const asked = [];
    const skip = (path, isFolder) => asked.push(isFolder ? `${path}/` : path) && path === 'a';
    expect(await namesIn(store, root, { skip })).toEqual(['b/3']);
    expect(asked.sort()).toEqual(['a/', 'b/', 'b/3']);
  });

  test('stat agrees with the listing, and a folder is no file', async () => {
    const { store, root } = await createPlace();
    await putAll(store, root, ['t/abc']);
    const [{ modified, ...listed }] = await store.list(root);
    expect(await store.stat(`${root}/t/abc`)).toMatchObject({ ...listed, size: 5 });
    expect(Math.abs(modified - Date.now())).toBeLessThan(600_000);
    for (const path of [root, `${root}/t`, `${root}/none`]) {
      expect(await store.stat(path)).toBeUndefined();
    }
    expect(await store.readSmall(`${root}/none`)).toBeUndefined();
  });

  test('keeps awkward names through writing, listing, moving and reading', async () => {
    const { store, root } = await createPlace();
    const names = ['a b+c', 'k=AC%2FDC/f', 'k=aé/한', "q?x#y&z='1'"];
    await putAll(store, `${root}/from`, names);
    await store.move(
      names.map((name) => ({ from: `${root}/from/${name}`, to: `${root}/to/${name}` })),
    );
    expect(await namesIn(store, root)).toEqual(names.map((name) => `to/${name}`));
    for (const [at, file] of (await store.list(root)).entries()) {
      expect(text(await readRange(store, file, 0, file.size))).toBe(names[at]);
    }
  });

  test('streams a file of several parts from one reused buffer, and reads ranges of it', async () => {
    const { store, root } = await createPlace();
    const contents = randomBytes((17 << 20) + 3);
    const file = await store.create(`${root}/large`);
    const reused = Buffer.alloc(3_000_001);
    for (let at = 0; at < contents.length; at += reused.length) {
      await file.write(reused.subarray(0, contents.copy(reused, 0, at)));
    }
    await file.close();
    await file.abort();
    const info = await store.stat(`${root}/large`);
    expect(info.size).toBe(contents.length);
    for (const [from, length] of [
      [0, 1],
      [5, 0],
      [(8 << 20) - 7, 9 << 20],
      [info.size - 8, 8],
    ]) {
      const bytes = await readRange(store, info, from, length);
      expect(bytes.equals(contents.subarray(from, from + length))).toBe(true);
    }
    await expect(readRange(store, info, info.size - 1, 2)).rejects.toMatchObject({
      code: 'INPUT_DAMAGED',
    });
  });

  test('an empty file is a file', async () => {
    const { store, root } = await createPlace();
    await (await store.create(`${root}/_SUCCESS`)).close();
    expect(await store.stat(`${root}/_SUCCESS`)).toMatchObject({ size: 0 });
    expect((await store.readSmall(`${root}/_SUCCESS`)).bytes).toHaveLength(0);
  });

  test.each([10, 9 << 20])('a write of %i bytes that is given up leaves nothing', async (size) => {
    const { store, root } = await createPlace();
    const file = await store.create(`${root}/abandoned`);
    await file.write(Buffer.alloc(size));
    await file.abort();
    expect(await store.list(root)).toEqual([]);
  });

  test('a read fails once its version is replaced or removed', async () => {
    const { store, root } = await createPlace();
    const path = `${root}/file`;
    await store.writeSmall(path, Buffer.from('first'));
    const first = await store.stat(path);
    await store.writeSmall(path, Buffer.from('second'));
    const changed = { code: 'INPUT_CHANGED', file: path };
    await expect(readRange(store, first, 0, 5)).rejects.toMatchObject(changed);
    const second = await store.stat(path);
    await store.delete([path, `${root}/never-there`]);
    await expect(readRange(store, second, 0, 5)).rejects.toMatchObject(changed);
  });

  test('only one of several callers creates a file', async () => {
    const { store, root } = await createPlace();
    const create = (id) => store.createSmall(`${root}/log/1`, Buffer.from(id));
    const ids = ['a', 'b', 'c'];
    // The test servers check a condition and then write, with no lock between.
    const created = store.isRemote
      ? [await create('a'), await create('b'), await create('c')]
      : await Promise.all(ids.map(create));
    expect(ids.filter((_, at) => created[at])).toEqual([
      text((await store.readSmall(`${root}/log/1`)).bytes),
    ]);
    expect(await namesIn(store, root)).toEqual(['log/1']);
  });

  test('a move replaces its target and can be repeated, but needs a source or a target', async () => {
    const { store, root } = await createPlace();
    await putAll(store, root, ['new', 'deep/old']);
    const transfer = { from: `${root}/new`, to: `${root}/deep/old` };
    await store.move([transfer]);
    await store.move([transfer]);
    expect(await namesIn(store, root)).toEqual(['deep/old']);
    expect(text((await store.readSmall(transfer.to)).bytes)).toBe('new');
    await expect(store.move([{ ...transfer, to: `${root}/other` }])).rejects.toMatchObject({
      code: 'INPUT_NOT_FOUND',
    });
  });
}
