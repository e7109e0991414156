// What the host of an engine feels while a large query runs.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout } from 'node:timers/promises';
import { count, createEngine, denseRank, sum } from 'heddle';
import { input, report, threads, timed } from './program.js';

const engine = createEngine({ threads });
const large = engine
  .readParquet(input)
  .groupBy('user_id', 'product_id')
  .agg((c) => ({ events: count(), spent: sum(c.price) }))
  .withColumns((c) => ({
    rank: denseRank().over({ partitionBy: c.user_id, orderBy: c.events.desc() }),
  }))
  .agg((c) => ({ ranks: sum(c.rank) }));
const small = engine
  .fromColumns({ n: Array.from({ length: 10_000 }, (_, n) => n) })
  .groupBy((c) => ({ digit: c.n.remainder(10) }))
  .agg((c) => ({ total: sum(c.n) }))
  .sort('digit');

// A service has its threads running before any request comes.
await small.toArray();

const delay = monitorEventLoopDelay({ resolution: 1 });
delay.enable();
let isRunning = true;
const whole = timed(() => large.toArray()).finally(() => (isRunning = false));
const smallTimes = [];
while (isRunning) {
  smallTimes.push(await timed(() => small.toArray()));
  await setTimeout(200);
}
delay.disable();

const abortTimes = [];
for (const share of [0.05, 0.2, 0.4, 0.6, 0.7, 0.8]) {
  const controller = new AbortController();
  const running = large.toArray({ signal: controller.signal }).then(
    () => false,
    (error) => error.code === 'ABORTED',
  );
  await setTimeout((await whole) * share);
  controller.abort();
  const time = await timed(() => running);
  if (await running) abortTimes.push(time);
}

report({
  'large query, ms': await whole,
  'event loop delay at p99, ms': delay.percentile(99) / 1e6,
  'longest event loop delay, ms': delay.max / 1e6,
  'small queries beside it': smallTimes.length,
  'slowest small query, ms': Math.max(...smallTimes),
  aborts: abortTimes.length,
  'slowest abort, ms': Math.max(...abortTimes),
});
await engine.close();
