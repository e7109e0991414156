// A query that reads CSV into a persisted frame, and then the same query again.
import { count, createEngine, sum } from 'heddle';
import { input, report, threads, timed } from './program.js';

const engine = createEngine({ threads });
const totals = engine
  .readCsv(input)
  .persist()
  .groupBy('category_id', 'event_type')
  .agg((c) => ({ events: count(), spent: sum(c.price) }));
const first = await timed(() => totals.toArray());
const second = await timed(() => totals.toArray());
report({ 'first, ms': first, 'second, ms': second, 'first over second': first / second });
await engine.close();
