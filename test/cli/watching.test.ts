import { appendFileSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Arrivals } from '../../src/cli/arrivals.js';
import { event, storedRanks, writeEvents } from '../jobs/events.js';
import { startHeddle, until } from '../support/command.js';
import { scratchFolder } from '../support/task.js';

test('watch takes each file once as it lands, and gets past a bad one', async () => {
  const folder = scratchFolder();
  const [input, output] = [join(folder, 'landing'), join(folder, 'ranks')];
  mkdirSync(input);
  const land = (name, lines) =>
    renameSync(writeEvents(join(folder, name), lines), join(input, name));
  const pace = ['--interval', 0.05, '--settle', 0.1, '--threads', 1, '--json'];
  const { child, printed, ended } = startHeddle([
    'watch',
    'product-ranks',
    '--input',
    input,
    '--output',
    output,
    ...pace,
  ]);
  const taken = () =>
    printed.stdout
      .split('\n')
      .slice(0, -1)
      .flatMap((line) => JSON.parse(line).newFiles ?? []);

  await until(() => printed.stderr.includes('Watching'));
  land('first.csv', [event()]);
  land('download.csv.part', [event()]);
  await until(() => taken().length === 1);

  appendFileSync(join(input, 'first.csv'), `${event()}\n`);
  land('bad.csv', [event({ price: 'free' })]);
  land('second.csv', [event()]);
  await until(() => taken().length === 2 && printed.stderr.includes('set aside until'));

  land('bad.csv', [event(), event()]);
  await until(() => taken().length === 3);
  child.kill('SIGINT');

  const { status, stderr } = await ended;
  expect(status).toBe(130);
  expect(taken()).toEqual(['first.csv', 'second.csv', 'bad.csv'].map((name) => join(input, name)));
  expect(stderr.match(/first\.csv has changed/g)).toHaveLength(1);
  expect(stderr.match(/error: .*bad\.csv/g)).toHaveLength(1);
  expect(await storedRanks(output, 'tot_sales')).toEqual([[4n]]);
});

test('a local file is complete once it has stayed the same for long enough', () => {
  let now = 0;
  const arrivals = new Arrivals(5000, () => now);
  const look = (time, size, path = 'events.csv') => {
    now = time;
    arrivals.beginLook();
    return arrivals.accept({ path, size, modified: 1 });
  };
  expect([look(0, 0), look(9000, 0), look(10_000, 50), look(14_000, 50)]).not.toContain(true);
  expect([look(16_000, 99), look(20_000, 99), look(21_000, 99)]).toEqual([false, false, true]);
  expect(look(22_000, 99, 'gs://bucket/events.csv')).toBe(true);
});
