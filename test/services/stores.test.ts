import { randomBytes } from 'node:crypto';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { localStore } from '../../src/io/storage/local/local-store.js';
import { storeFor } from '../../src/io/storage/stores.js';
import { putAll, readRange, testStoreContract, text } from '../io/storage/store-contract.js';
import { scratchFolder } from '../support/task.js';
import { CLOUDS, SERVERS, cloudPlace, failNext } from './places.js';

describe('disk', () => testStoreContract(() => ({ store: localStore, root: scratchFolder() })));

test('reads from GCS go through the proxy that the environment names', async () => {
  const { store, root, stores, proxy } = await cloudPlace('gcs');
  await store.writeSmall(`${root}/a`, Buffer.from('contents'));
  const info = await store.stat(`${root}/a`);
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('HTTP_PROXY', proxy.endpoint).stubEnv('NO_PROXY', '').stubEnv('no_proxy', '');
  const endpoint = SERVERS.gcs;
  const proxied = await storeFor(root, {
    connectors: { stores: { ...stores, gcs: { endpoint } } },
  });
  const left = failNext(proxy, ['cut-body', 503]);
  expect(text(await readRange(proxied, info, 1, 6))).toBe('ontent');
  expect(left).toEqual([]);
});

describe.each(CLOUDS)('%s', (cloud) => {
  testStoreContract(() => cloudPlace(cloud));

  test('swaps a file only at the version that was read', async () => {
    const { store, root } = await cloudPlace(cloud);
    const path = `${root}/pointer`;
    await store.writeSmall(path, Buffer.from('1'));
    const { version } = await store.readSmall(path);
    expect(await store.swapSmall(path, Buffer.from('2'), version)).toBe(true);
    expect(await store.swapSmall(path, Buffer.from('3'), version)).toBe(false);
    expect(text((await store.readSmall(path)).bytes)).toBe('2');
  });

  test('lists more than a page, with a bounded number of requests at once', async () => {
    const { store, root, proxy } = await cloudPlace(cloud, { concurrency: 5 });
    const names = Array.from({ length: 1010 }, (_, index) => `f${String(index).padStart(4, '0')}`);
    await putAll(store, root, names);
    expect(proxy.mostAtOnce).toBeLessThanOrEqual(5);
    proxy.requests.length = 0;
    expect((await store.list(root)).map(({ path }) => path)).toEqual(
      names.map((n) => `${root}/${n}`),
    );
    expect(proxy.requests).toHaveLength(2);
  });

  test('fetches announced ranges that lie close in one request', async () => {
    const { store, root, proxy } = await cloudPlace(cloud);
    const contents = randomBytes(2 << 20);
    await store.writeSmall(`${root}/file`, contents);
    const file = store.open(await store.stat(`${root}/file`));
    proxy.requests.length = 0;
    const ranges = [1_500_000, 0, 2000, 5000].map((position) => ({ position, length: 1000 }));
    file.prefetch(ranges);
    for (const { position, length } of ranges) {
      const target = Buffer.alloc(length);
      await file.read(target, position);
      expect(target).toEqual(contents.subarray(position, position + length));
    }
    expect(proxy.requests.map(({ range }) => range).sort()).toEqual([
      'bytes=0-5999',
      'bytes=1500000-1500999',
    ]);
  });

  test.each([429, 503, 'cut', 'lose-reply', 'cut-body'])(
    'every call gets past %s',
    async (fault) => {
      const { store, root, proxy } = await cloudPlace(cloud);
      const failing = async (call) => {
        const left = failNext(proxy, [fault]);
        const result = await call();
        expect(left).toEqual([]);
        return result;
      };
      await failing(() => store.writeSmall(`${root}/a`, Buffer.from('contents')));
      const [info] = await failing(() => store.list(root));
      expect(await failing(() => store.stat(info.path))).toMatchObject({ version: info.version });
      expect(text(await failing(() => readRange(store, info, 1, 6)))).toBe('ontent');
      expect(text((await failing(() => store.readSmall(info.path))).bytes)).toBe('contents');
      expect(await failing(() => store.createSmall(`${root}/b`, Buffer.from('mine')))).toBe(true);
      expect(await failing(() => store.createSmall(`${root}/b`, Buffer.from('late')))).toBe(false);
      await failing(() => store.move([{ from: `${root}/a`, to: `${root}/c` }]));
      await failing(() => store.delete([`${root}/b`]));
      expect((await store.list(root)).map(({ path }) => path)).toEqual([`${root}/c`]);
    },
  );

  test.each([503, 'cut', 'lose-reply'])(
    'a streamed upload gets past %s on a part',
    async (fault) => {
      const { store, root, proxy } = await cloudPlace(cloud);
      const contents = randomBytes(9 << 20);
      const left = failNext(proxy, [fault], ({ method }) => method === 'PUT');
      const file = await store.create(`${root}/large`);
      await file.write(contents);
      await file.close();
      expect(left).toEqual([]);
      expect(contents.equals((await store.readSmall(`${root}/large`)).bytes)).toBe(true);
    },
  );

  test('repeats a request that gets no reply', async () => {
    const { store, root, proxy } = await cloudPlace(cloud, { timeout: 1500 });
    failNext(proxy, ['hang']);
    expect(await store.list(root)).toEqual([]);
  });

  test('gives up after its retries, and at once when aborted', async () => {
    const { store, root, proxy } = await cloudPlace(cloud, { retries: 2 });
    proxy.faultFor = () => 503;
    await expect(store.list(root)).rejects.toMatchObject({
      code: 'STORE_UNAVAILABLE',
      message: expect.stringContaining(`${root}, after 3 attempts`),
    });
    expect(proxy.requests).toHaveLength(3);
    const controller = new AbortController();
    proxy.faultFor = () => (controller.abort(), 'hang');
    await expect(store.list(root, { signal: controller.signal })).rejects.toMatchObject({
      code: 'ABORTED',
    });
  });

  test('names a bucket that is missing, and says what to check when one is denied', async () => {
    const { store, root, proxy } = await cloudPlace(cloud);
    const absent = `${root.slice(0, 5)}no-such-bucket/data`;
    const message = expect.stringContaining('the bucket "no-such-bucket" does not exist');
    await expect(store.list(absent)).rejects.toMatchObject({ code: 'INPUT_NOT_FOUND', message });
    await expect(store.writeSmall(absent, Buffer.from('x'))).rejects.toMatchObject({
      code: 'OUTPUT_UNWRITABLE',
      message,
    });
    proxy.requests.length = 0;
    proxy.faultFor = () => 403;
    await expect(store.list(root)).rejects.toMatchObject({
      code: 'STORE_DENIED',
      message: expect.stringMatching(/access is denied.*Check that the account/),
    });
    expect(proxy.requests).toHaveLength(1);
  });
});
