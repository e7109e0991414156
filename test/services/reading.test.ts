import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { parquet } from '../io/table/read/scanning.js';
import { testEngine } from '../support/engine.js';
import { CLOUDS, cloudPlace } from './places.js';

const isDownload = ({ range }) => range !== undefined;

describe.each(CLOUDS)('%s', (cloud) => {
  async function placeWith(files) {
    const place = await cloudPlace(cloud);
    for (const [name, contents] of Object.entries(files)) {
      await place.store.writeSmall(`${place.root}/${name}`, Buffer.from(await contents));
    }
    const engine = testEngine({ morselSize: '1MB', stores: place.stores });
    place.proxy.requests.length = 0;
    return { ...place, engine };
  }

  test('small files take one request each, side by side', async () => {
    const bytes = await parquet('select 1 as id');
    const names = Array.from({ length: 40 }, (_, index) => `t/hour=${index % 4}/${index}.parquet`);
    const { engine, root, proxy } = await placeWith(
      Object.fromEntries(names.map((n) => [n, bytes])),
    );
    proxy.delayMs = 200;
    expect(await engine.read(`${root}/t`).toArray()).toHaveLength(40);
    expect(proxy.requests.filter(isDownload)).toHaveLength(40);
    expect(proxy.mostAtOnce).toBeGreaterThan(10);

    proxy.requests.length = 0;
    const declared = engine.read(`${root}/t/hour=*/*.parquet`, { schema: { hour: 'int32' } });
    expect(await declared.filter((c) => c.hour.eq(3)).toArray()).toHaveLength(10);
    expect(proxy.requests.filter(isDownload)).toHaveLength(10);
  });

  test('fetches only the wanted columns of a large file', async () => {
    const bytes = await parquet(
      'select range::int as id, md5(range::text) as wide from range(200000)',
    );
    const { engine, root } = await placeWith({ 'large.parquet': bytes });
    let bytesRead;
    const onMetrics = ({ counters }) => (bytesRead = counters.bytesRead);
    const table = await engine.read(`${root}/large.parquet`).select('id').toArrow({ onMetrics });
    expect(table.numRows).toBe(200_000);
    expect(bytesRead).toBeLessThan(bytes.length / 4);
  });

  test('loses and doubles no row while every third request fails', async () => {
    const lines = (from) =>
      Array.from({ length: 150_000 }, (_, row) => `${from + row},"a\nb"\n`).join('');
    const { engine, root, store, proxy } = await placeWith({
      'in/a.csv': `id,text\n${lines(0)}bad,row\n`,
      'in/b.csv.gz': gzipSync(`id,text\n${lines(150_000)}`),
      'in/c.parquet': parquet('select range as id from range(300000, 600000)'),
    });
    const faults = [429, 503, 'cut', 'cut-body'];
    proxy.faultFor = () =>
      proxy.requests.length % 3 === 0 ? faults[proxy.requests.length % 4] : undefined;
    const rejects = `${root}/bad.jsonl`;
    await engine
      .read(`${root}/in`, { schema: { id: 'int32' }, rejects })
      .writeParquet(`${root}/out`);
    const ids = (await engine.read(`${root}/out`).toArrow()).getChild('id').toArray().sort();
    expect([ids.length, ids.every((id, row) => id === row)]).toEqual([600_000, true]);
    expect(JSON.parse(Buffer.from((await store.readSmall(rejects)).bytes))).toMatchObject({
      line: 300_002,
    });
  });

  test('an abort ends an action whose workers wait for a reply', async () => {
    const { engine, root, proxy } = await placeWith({ 'a.csv': 'id\n1\n' });
    const controller = new AbortController();
    proxy.faultFor = (request) => (isDownload(request) ? (controller.abort(), 'hang') : undefined);
    const frame = engine.read(`${root}/a.csv`, { schema: { id: 'int32' } });
    await expect(frame.toArray({ signal: controller.signal })).rejects.toMatchObject({
      code: 'ABORTED',
    });
    proxy.faultFor = () => undefined;
    expect(await frame.toArray()).toEqual([{ id: 1 }]);
  });

  test('a missing or denied input says which it is', async () => {
    const { engine, root, proxy } = await placeWith({ 't/a.csv': 'id\n1\n' });
    await expect(engine.read(`${root}/none`).count()).rejects.toMatchObject({
      code: 'INPUT_NOT_FOUND',
    });
    await expect(engine.read(`${root}-x/t`).count()).rejects.toThrow(
      /the bucket "\S+-x" does not exist/,
    );
    // A policy on `t/*` does not cover the name `t`.
    proxy.faultFor = ({ url }) => (/\/t\??$/.test(url) ? 403 : undefined);
    expect(await engine.read(`${root}/t`).toArray()).toHaveLength(1);
    proxy.faultFor = () => 403;
    await expect(engine.read(`${root}/t`).count()).rejects.toMatchObject({ code: 'STORE_DENIED' });
  });
});
