import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createGcsHandler, createS3Handler, productRanks } from '../../src/jobs/index.js';
import { expectedRanks, generateEvents, HEADER, storedRanks } from '../jobs/events.js';
import { expectedTables, storedTables, writeOrders } from '../jobs/orders.js';
import { runJob, startHeddle, until } from '../support/command.js';
import { testEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';
import { cloudPlace, CLOUDS, failNext } from './places.js';

/** Copies what another tool would see of a table to the disk, where DuckDB can read it. */
async function download(store, address) {
  const folder = scratchFolder();
  for (const { path } of await store.list(address)) {
    if (!path.endsWith('.parquet')) continue;
    const copy = join(folder, path.slice(address.length));
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(copy, (await store.readSmall(path)).bytes);
  }
  return folder;
}

const csvOf = (lines) => Buffer.from([HEADER, ...lines, ''].join('\n'));

const TRIGGERS = {
  gcs: [
    createGcsHandler,
    (bucket, name) => ({
      type: 'google.cloud.storage.object.v1.finalized',
      data: { bucket, name },
    }),
  ],
  s3: [
    createS3Handler,
    (name, key) => ({
      Records: [
        {
          eventName: 'ObjectCreated:Put',
          s3: { bucket: { name }, object: { key: key.replace(' ', '+') } },
        },
      ],
    }),
  ],
};

describe.for(CLOUDS)('on %s', (cloud) => {
  test('product-ranks reads and writes a bucket, through passing faults', async () => {
    const { root, store, environment, proxy } = await cloudPlace(cloud);
    const all = join(scratchFolder(), 'events.csv');
    await store.writeSmall(`${root}/events/all.csv`, csvOf(generateEvents(all, 50_000)));
    const faultsLeft = failNext(proxy, [503, undefined, 'cut', undefined, 429]);
    await runJob('product-ranks', `${root}/events/`, `${root}/ranks`, ['--threads', 2], {
      env: environment,
    });
    expect(faultsLeft).toEqual([]);
    expect(await storedRanks(await download(store, `${root}/ranks`))).toEqual(
      await expectedRanks(all),
    );
  });

  test('dimensions reads each object once and writes a bucket, at an endpoint that a flag gives', async () => {
    const { root, store, environment, proxy } = await cloudPlace(cloud);
    const file = join(scratchFolder(), 'orders.parquet');
    for (const from of [0, 100, 200]) {
      await store.writeSmall(
        `${root}/raw/${from}/orders.parquet`,
        readFileSync(await writeOrders(file, from, from + 100)),
      );
    }
    // The environment leads to another test proxy, which must stay unused.
    const other = await cloudPlace(cloud);
    proxy.requests.length = 0;
    const flags = [`--${cloud}-endpoint`, environment.AWS_ENDPOINT_URL];
    await runJob('dimensions', `${root}/raw/`, `${root}/warehouse/`, flags, {
      env: other.environment,
    });
    expect(other.proxy.requests).toEqual([]);
    expect(proxy.requests.filter(({ url }) => url.includes('orders.parquet'))).toHaveLength(3);
    expect(await storedTables(await download(store, `${root}/warehouse`))).toEqual(
      await expectedTables(0, 300),
    );
  });

  test('events that are repeated, and handled by two instances at once, count each file once', async () => {
    const { root, store, stores } = await cloudPlace(cloud);
    const [createHandler, eventFor] = TRIGGERS[cloud];
    const options = { input: `${root}/new events/`, output: `${root}/ranks` };
    const handlers = [0, 1].map(() =>
      createHandler(testEngine({ threads: 1, stores }), productRanks, options),
    );
    const all = join(scratchFolder(), 'events.csv');
    const lines = generateEvents(all, 3000);
    for (const from of [0, 1000, 2000]) {
      const name = `new events/${from}.csv`;
      await store.writeSmall(`${root}/${name}`, csvOf(lines.slice(from, from + 1000)));
      const event = eventFor(new URL(root).host, name);
      await Promise.all([...handlers, ...handlers].map((handler) => handler(event)));
      expect((await handlers[0](event)).newFiles).toEqual([]);
    }
    expect(await storedRanks(await download(store, options.output))).toEqual(
      await expectedRanks(all),
    );
  });

  test('watch takes objects that land under a prefix that was empty', async () => {
    const { root, store, environment, proxy } = await cloudPlace(cloud);
    const paths = ['--input', `${root}/events/`, '--output', `${root}/ranks`];
    const { child, printed, ended } = startHeddle(
      ['watch', 'product-ranks', ...paths, '--interval', 0.2, '--threads', 1],
      { env: environment },
    );
    await until(() => child.exitCode !== null || proxy.requests.length > 12);
    const all = join(scratchFolder(), 'events.csv');
    await store.writeSmall(`${root}/events/all.csv`, csvOf(generateEvents(all, 1000)));
    await until(() => child.exitCode !== null || printed.stdout.includes('Wrote'));
    child.kill('SIGTERM');
    expect(await ended).toMatchObject({ status: 143 });
    expect(await storedRanks(await download(store, `${root}/ranks`))).toEqual(
      await expectedRanks(all),
    );
  });
});
