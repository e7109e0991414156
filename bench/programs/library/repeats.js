// The same query many times in one process, with no forced collection.
import { count, createEngine, sum } from 'heddle';
import { input, report, threads } from './program.js';

const QUERIES = 1000;
const engine = createEngine({ threads });
const figures = {};
for (let done = 1; done <= QUERIES; done++) {
  await engine
    .readParquet(input)
    .groupBy('brand')
    .agg((c) => ({ events: count(), spent: sum(c.price) }))
    .sort((c) => c.events.desc())
    .toArray();
  if (done % (QUERIES / 5) === 0)
    figures[`MB resident after ${done} queries`] = process.memoryUsage.rss() / 1e6;
}
report(figures);
await engine.close();
