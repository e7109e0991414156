import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withReport } from '../../src/api.js';
import { withoutSecrets } from '../../src/engine/analysis/describe.js';
import { formatDuration, formatPercent } from '../../src/engine/quantities.js';
import { html } from '../../src/report/page/html.js';
import { begun, waitFor } from '../engine/scheduler/functions.js';
import { event, writeEvents } from '../jobs/events.js';
import { seeded } from '../support/arbitraries.js';
import { heddle, startHeddle, until } from '../support/command.js';
import { numbers, sharedEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';

const engine = sharedEngine();

/** What a page says, without its markup. */
function wordsOf(path) {
  return readFileSync(path, 'utf8')
    .replace(/<(script|style)>.*?<\/\1>|<[^>]*>/gs, ' ')
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/\s+/g, ' ');
}

test('one page covers several actions, with their files and rejects, and the result comes back', async () => {
  const folder = scratchFolder();
  const [input, page, rejects] = ['a.csv', 'reports/run.html', 'bad.jsonl'].map((name) =>
    join(folder, name),
  );
  writeFileSync(input, 'part,n\na,1\nb,two\nb,3\n');
  const result = await withReport(
    engine,
    page,
    async () => {
      expect(wordsOf(page)).toContain('nightly unfinished');
      const rows = engine
        .readCsv(input, { schema: { part: 'string', n: 'int32' }, rejects })
        .persist();
      await rows.writeParquet(join(folder, 'table'), { partitionBy: ['part'] });
      await engine
        .readCsv(join(folder, 'missing.csv'))
        .count()
        .catch(() => undefined);
      return rows.count();
    },
    { title: 'nightly' },
  );
  expect(result).toBe(2);
  const words = wordsOf(page);
  for (const expected of [
    'nightly succeeded',
    '3 actions',
    'Rows read 3 ',
    'Rows written 2 2 files',
    'Rows rejected 1 ',
    'Persisted stored',
    'Persisted cached',
    'Action 2 failed',
    'part=b/part-',
    `${rejects} rejected rows`,
  ])
    expect(words).toContain(expected);
});

test('a run that fails or is aborted has a report, and its own error', async () => {
  const folder = scratchFolder();
  const page = join(folder, 'run.html');
  const thrown = new RangeError('No rows at sc://host:15002/;token=hunter2');
  await expect(withReport(engine, page, () => Promise.reject(thrown))).rejects.toBe(thrown);
  expect(wordsOf(page)).toMatch(/run failed .* RangeError No rows at sc:\/\/host:15002\/;token=… /);

  const gate = join(folder, 'gate');
  const controller = new AbortController();
  const slow = numbers(engine, 5).select((c) => ({ n: waitFor(c.n, gate) }));
  const running = withReport(engine, page, () => slow.toArray({ signal: controller.signal }));
  await begun(gate);
  controller.abort();
  writeFileSync(gate, '');
  await expect(running).rejects.toMatchObject({ code: 'ABORTED' });
  expect(wordsOf(page)).toMatch(/run aborted .* User function/);
});

test('a path that will not do is refused before any work, and one that goes bad only warns', async () => {
  const folder = scratchFolder();
  const data = join(folder, 'events.csv');
  writeFileSync(data, 'n\n1\n');
  const never = () => expect.unreachable();
  await expect(withReport(engine, data, never)).rejects.toThrow(/must end in \.html/);
  await expect(withReport(engine, join(data, 'run.html'), never)).rejects.toMatchObject({
    name: 'OutputError',
  });
  await expect(withReport(engine, 'run.html', never, { name: 'x' })).rejects.toThrow(/title/);
  await expect(withReport(engine, 'run.html', Promise.resolve())).rejects.toThrow(/a function/);
  expect(readFileSync(data, 'utf8')).toBe('n\n1\n');

  const page = join(folder, 'run.html');
  const warnings = [];
  engine.on('warning', (message) => warnings.push(message));
  const spoil = () => (rmSync(page), mkdirSync(page), 'done');
  expect(await withReport(engine, page, spoil)).toBe('done');
  expect(warnings).toEqual([expect.stringContaining('The report was not written')]);
});

test('the command reports on a failed query, and keeps a report out of a table', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'a.csv'), 'n\n0\n');
  const query = ['sql', 'SELECT 1 / n FROM a', '--table', 'a=a.csv', '--threads', 1];
  const [failed, misplaced] = await Promise.all([
    heddle([...query, '--report', 'run.html'], { cwd }),
    heddle([...query, '--output', 'out', '--report', 'out/run.html'], { cwd }),
  ]);
  expect(failed.status).toBe(1);
  expect(wordsOf(join(cwd, 'run.html'))).toMatch(
    /SELECT 1 \/ n FROM a DIVISION_BY_ZERO .* Project failed/,
  );
  expect(misplaced).toMatchObject({ status: 2, stderr: expect.stringContaining('among the data') });
  expect(existsSync(join(cwd, 'out'))).toBe(false);
});

test('watch keeps the report of its last run that found files', async () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'landing'));
  writeEvents(join(cwd, 'landing/first.csv'), [event(), event()]);
  const flags =
    '--input landing --output ranks --interval 0.01 --settle 0 --threads 1 --report run.html';
  const { child, printed, ended } = startHeddle(['watch', 'product-ranks', ...flags.split(' ')], {
    cwd,
  });
  await until(() => printed.stdout.includes('Wrote'));
  child.kill('SIGINT');
  await ended;
  expect(wordsOf(join(cwd, 'run.html'))).toMatch(/product-ranks succeeded .* Rows written 1 /);
});

test('any text stays text in markup', () => {
  const text = fc.string({ unit: fc.constantFrom(...'<>&"\'#;/ a39') });
  fc.assert(
    fc.property(text, (given) => {
      const { markup } = html`${[given]}`;
      expect(markup).not.toMatch(/[<>"']/);
      expect(markup.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))).toBe(given);
    }),
    seeded(200),
  );
});

test.each([
  [
    'sc://host:1/;use_ssl=true;token=abc;user_id=me',
    'sc://host:1/;use_ssl=true;token=…;user_id=me',
  ],
  [
    'at https://me:secret@host/a?X-Amz-Signature=f00&part=1.',
    'at https://…@host/a?X-Amz-Signature=…&part=1.',
  ],
  ['Bearer eyJhbGciOi.J9 was refused', 'Bearer … was refused'],
  ["s3://shop/key=1/a@b.csv where token = 'x'", "s3://shop/key=1/a@b.csv where token = 'x'"],
])('credentials are left out of %s', (text, shown) => {
  expect(withoutSecrets(text)).toBe(shown);
});

test('figures are not rounded into another unit, or to none or all', () => {
  expect([0.04, 9.96, 999.6, 9996, 59_960, 3_725_000].map(formatDuration)).toEqual([
    '0.0 ms',
    '10 ms',
    '1.00 s',
    '10.0 s',
    '1 min 0 s',
    '62 min 5 s',
  ]);
  expect([0, 1e-5, 0.034, 0.5, 0.996, 0.99999, 1].map(formatPercent)).toEqual([
    '0%',
    '<0.1%',
    '3.4%',
    '50%',
    '99.6%',
    '>99.9%',
    '100%',
  ]);
});
