// What the stored tables went through. `make.ts` takes the first two steps, and the test the third.
import { mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const HEADER = 'event_time,event_type,product_id,category_id,price';
const ARRIVALS = [
  ['2019-10-01 08:00:00,purchase,1,7,0.10', '2019-10-02 08:00:00,view,2,7,5.00'],
  ['2019-10-03 08:00:00,purchase,2,7,5.00', '2019-11-01 08:00:00,purchase,1,7,0.30'],
  ['2019-10-04 08:00:00,purchase,1,7,0.20', '2019-12-01 08:00:00,view,3,,1.00'],
];
const SCHEMA = {
  event_time: 'timestamp',
  event_type: 'string',
  product_id: 'int64',
  price: 'decimal(6,2)',
};

/** Git keeps no times, and a file with another time counts as changed. */
export function arrive(folder, step) {
  const input = join(folder, 'landing');
  mkdirSync(input, { recursive: true });
  writeFileSync(join(input, `${step}.csv`), [HEADER, ...ARRIVALS[step], ''].join('\n'));
  for (const name of readdirSync(input)) utimesSync(join(input, name), 1.6e9, 1.6e9);
  return input;
}

/** Brings the next file into `ranks`, into `events` and `views` in one commit, and into `latest`. */
export async function takeStep({ productRanks }, engine, folder, step) {
  const input = arrive(folder, step);
  const [ranks, events, views, latest] = ['ranks', 'events', 'views', 'latest'].map((name) =>
    join(folder, name),
  );
  const ranked = await productRanks(engine, { input, output: ranks, incremental: true });

  const increment = await engine.findNewFiles(input, { output: [events, views] });
  const fresh = engine
    .readCsv(increment.files, { schema: SCHEMA })
    .withColumns((c) => ({ month: c.event_time.month() }));
  const options = { mode: 'append', partitionBy: ['month'], increment };
  await engine.writeAll([
    { frame: fresh, path: events, options },
    { frame: fresh.filter((c) => c.event_type.eq('view')), path: views, format: 'csv', options },
  ]);
  await fresh.mergeInto(latest, { key: 'product_id', newestBy: 'event_time' });
  return { newFiles: [ranked.newFiles, increment.files] };
}
