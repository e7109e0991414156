// What a commit guarantees on every store. `newPlace` gives an empty folder and the settings for it.
import { expect, onTestFinished, test } from 'vitest';
import { ResourceError } from '../../../../src/engine/errors.js';
import { storeFor } from '../../../../src/io/storage/stores.js';
import { findNewFiles } from '../../../../src/io/table/commit/increment.js';
import { contextFor, idsIn, readIds, stage, write } from '../write/in-process.js';

/**
 * Runs `action` before change number `step` in a folder. Moves and deletes count file by file.
 * Several folders of one store can be watched at once.
 */
function interrupt(store, folder, step, action) {
  let changes = 0;
  let isActive = true;
  const wrap = (method, perform) => {
    const original = store[method];
    store[method] = (...args) => {
      const [first] = [args[0]].flat();
      const isWatched = isActive && `${first?.to ?? first}/`.startsWith(`${folder}/`);
      return isWatched ? perform(original.bind(store), ...args) : original.apply(store, args);
    };
    onTestFinished(() => void (store[method] = original));
  };
  const whole = async (original, ...args) => {
    if (changes++ === step) await action();
    return original(...args);
  };
  const oneByOne = async (original, items) => {
    for (const item of items) await whole(original, [item]);
  };
  for (const name of ['create', 'writeSmall', 'createSmall', 'removeEmptyFolders'])
    wrap(name, whole);
  for (const name of ['move', 'delete']) wrap(name, oneByOne);
  return {
    restore: () => (isActive = false),
    isReached: () => changes > step,
    rewind: () => (changes = step),
  };
}

/** Tries steps 0, 1 and so on until one returns false. A server gets several, to keep it busy. */
async function atEveryStep(store, attempt) {
  let next = 0;
  let isOver = false;
  const lane = async () => {
    while (!isOver) if (!(await attempt(next++))) isOver = true;
  };
  const lanes = Array.from({ length: store.isRemote ? 3 : 1 }, lane);
  await Promise.all(lanes).finally(() => (isOver = true));
}

/** Lets a write make `step` changes and no more, not even to clean up. Returns whether it wanted more. */
async function stopAt(store, folder, step, work) {
  let wasStopped = false;
  const { restore, rewind } = interrupt(store, folder, step, () => {
    wasStopped = true;
    rewind();
    throw new ResourceError('STORE_UNAVAILABLE', 'Stopped.');
  });
  await work().catch((error) => expect(error.message).toContain('Stopped.'));
  restore();
  return wasStopped;
}

const partitionBy = ['part'];
const OLD = [1, 11];

export function describeCommits(newPlace) {
  async function setUp() {
    const { folder, connectors } = await newPlace();
    const context = contextFor(connectors);
    const store = await storeFor(folder, context.settings);
    const namesIn = async (path) =>
      (await store.list(path)).map((file) => file.path.slice(path.length + 1));
    /** Checks that other tools see just these rows, and that nothing is left over. */
    const expectTidy = async (path, ids) => {
      const visible = (await store.list(path)).filter((file) => file.path.endsWith('.parquet'));
      expect(await idsIn(visible, context)).toEqual(ids);
      const others = (await namesIn(path)).filter(
        (name) => !/^(part|_heddle\/(commits|inputs))/.test(name),
      );
      expect(others).toEqual(['_SUCCESS']);
    };
    return { folder, context, store, namesIn, expectTidy };
  }

  test.each([
    ['error', [], [12, 22]],
    ['append', OLD, [1, 11, 12, 22]],
    ['overwrite', OLD, [12, 22]],
    ['overwrite-partitions', OLD, [1, 12, 22]],
  ])(
    'stopped at any step, mode %s leaves the old table or the new',
    async (mode, old, expected) => {
      const { folder, context, store, namesIn, expectTidy } = await setUp();
      const seen = [];
      await atEveryStep(store, async (step) => {
        const path = `${folder}/${step}`;
        if (old.length > 0) await write([{ path, ids: old, partitionBy }], context);
        const wasStopped = await stopAt(store, `${folder}/${step}`, step, () =>
          write([{ path, ids: [12, 22], partitionBy, mode }], context),
        );
        const ids = await readIds(path, context);
        expect([old, expected]).toContainEqual(ids);
        expect(await readIds(`${path}/part=1`, context)).toEqual(
          ids.filter((id) => id > 9 && id < 20),
        );
        expect(await readIds(`${path}/part=2/*.parquet`, context)).toEqual(
          ids.filter((id) => id > 19),
        );
        const names = await namesIn(path);
        expect(names.filter((name) => /^_heddle.*\.parquet$/.test(name))).toEqual([]);
        seen[step] = ids.includes(22) ? 'new' : 'old';

        await write([{ path, ids: [33], partitionBy, mode: 'append' }], context);
        await expectTidy(path, [...ids, 33]);
        return wasStopped;
      });
      expect(seen.join(' ')).toMatch(/^(old ){2,}(new ){4,}new$/);
    },
  );

  test.each(['a', 'b'])(
    'stopped at any step, tables change together, and a write to %s keeps it so',
    async (next) => {
      const { folder, context, store, expectTidy } = await setUp();
      const seen = [];
      await atEveryStep(store, async (step) => {
        const paths = { b: `${folder}/${step}/b`, a: `${folder}/${step}/a` };
        const both = (ids) =>
          Object.values(paths).map((path) => ({ path, ids, mode: 'overwrite' }));
        await write(both([1]), context);
        const wasStopped = await stopAt(store, `${folder}/${step}`, step, () =>
          write(both([2]), context),
        );
        const [id] = await readIds(paths.a, context);
        expect(await readIds(`${folder}/${step}`, context)).toEqual([id, id]);
        seen[step] = id;

        await write([{ path: paths[next], ids: [3], mode: 'append' }], context);
        await expectTidy(paths[next], [id, 3]);
        expect(await readIds(paths[next === 'a' ? 'b' : 'a'], context)).toEqual([id]);
        return wasStopped;
      });
      expect([...new Set(seen)]).toEqual([1, 2]);
    },
  );

  test('stopped at any step and run again, an increment counts once', async () => {
    const { folder, context, store, expectTidy } = await setUp();
    await store.writeSmall(`${folder}/in/7`, Buffer.from('7'));
    await atEveryStep(store, async (step) => {
      const path = `${folder}/${step}`;
      const run = async () => {
        const increment = await findNewFiles([`${folder}/in`], { output: path }, { ...context });
        await write(
          [{ path, ids: increment.files.map(() => 7), mode: 'append', increment }],
          context,
        );
      };
      const wasStopped = await stopAt(store, `${folder}/${step}`, step, run);
      await run();
      await expectTidy(path, [7]);
      return wasStopped;
    });
  });

  test.each([[['a']], [['a', 'b']]])(
    'a second writer at any step of the first loses no rows (%j)',
    async (names) => {
      const { folder, context, store } = await setUp();
      const winners = [];
      await atEveryStep(store, async (step) => {
        const paths = names.map((name) => `${folder}/${step}/${name}`);
        const won = [];
        const append = (id) =>
          write(
            paths.map((path) => ({ path, ids: [id], mode: 'append' })),
            context,
          ).then(
            () => won.push(id),
            (error) => expect(error).toMatchObject({ code: 'WRITE_CONFLICT' }),
          );
        const { restore, isReached } = interrupt(store, `${folder}/${step}`, step, () => append(2));
        await append(1);
        restore();
        for (const path of paths) expect(await readIds(path, context)).toEqual(won.sort());
        winners[step] = won.join();
        return isReached();
      });
      expect([...new Set(winners)]).toEqual(['2', '1,2', '1']);
    },
  );

  test.each([[['a']], [['a', 'b', 'c']]])(
    'of writers that commit at once, one wins (%j)',
    async (names) => {
      const { folder, context, expectTidy } = await setUp();
      const tables = (id) =>
        names.map((name) => ({ path: `${folder}/${name}`, ids: [id], mode: 'overwrite' }));
      const commits = await Promise.all([
        stage(tables(0), context),
        stage(tables(1).reverse(), context),
      ]);
      const outcomes = await Promise.allSettled(commits.map((commit) => commit()));
      const winner = outcomes.findIndex(({ status }) => status === 'fulfilled');
      expect(outcomes[1 - winner].reason.message).toMatch(
        /Another writer changed .* nothing was written/,
      );
      for (const name of names) await expectTidy(`${folder}/${name}`, [winner]);
    },
  );

  test('overwrite refuses a folder that holds anything but a table', async () => {
    const { folder, context, store, namesIn } = await setUp();
    await store.writeSmall(`${folder}/thesis.txt`, Buffer.from('draft'));
    const refusal = write([{ path: folder, ids: [1], mode: 'overwrite' }], context);
    await expect(refusal).rejects.toMatchObject({
      code: 'OUTPUT_REFUSED',
      message: expect.stringContaining('thesis.txt'),
    });
    expect(await namesIn(folder)).toEqual(['thesis.txt']);
  });

  test('a single file is the old or the new at any step, and leftovers go', async () => {
    const { folder, context, store, namesIn } = await setUp();
    const file = (id) => [
      { path: `${folder}/one.parquet`, ids: [id], singleFile: true, mode: 'overwrite' },
    ];
    for (let step = 0, wasStopped = true; wasStopped; step++) {
      await write(file(1), context);
      expect(await namesIn(folder)).toEqual(['one.parquet']);
      wasStopped = await stopAt(store, folder, step, () => write(file(2), context));
      expect(wasStopped ? [[1], [2]] : [[2]]).toContainEqual(await readIds(folder, context));
    }
  });
}
