// Groups, joins or sorts far more than the memory budget holds.
import { count, createEngine, sum } from 'heddle';
import { input, output, report, threads, word } from './program.js';

const engine = createEngine({ threads, memory: '512MB' });
const rows = engine.readParquet(input);
const frames = {
  group: rows.groupBy('id').agg((c) => ({ rows: count(), total: sum(c.value) })),
  join: rows.join(
    rows.select((c) => ({ id: c.partner, partner_value: c.value })),
    { on: 'id' },
  ),
  sort: rows.sort('id'),
};
await frames[word].writeParquet(output, {
  onMetrics: ({ counters }) => report({ 'MB spilled': (counters.bytesSpilled ?? 0) / 1e6 }),
});
await engine.close();
