import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { READING } from '../../src/cli/options/shared.js';
import { CSV_READ_OPTIONS } from '../../src/io/csv/options.js';
import { JSON_READ_OPTIONS } from '../../src/io/json/options.js';
import { event, HEADER, storedRanks, writeEvents } from '../jobs/events.js';
import { heddle, runJob } from '../support/command.js';
import { duckRows } from '../support/duckdb.js';
import { scratchFolder } from '../support/task.js';

/** Runs the command in a new folder that holds two files of events and maybe a script. */
async function inFolder(args, scripts = {}) {
  const cwd = scratchFolder();
  writeEvents(join(cwd, 'a.csv'), [event(), event({ type: 'view' })]);
  writeEvents(join(cwd, 'b.csv'), [event({ product: 2 })]);
  for (const [name, text] of Object.entries(scripts)) writeFileSync(join(cwd, name), text);
  return { cwd, ...(await heddle(args.split(' '), { cwd })) };
}

const RANKS = 'run product-ranks --threads 1 --output ranks';

test('a run ends with a summary on standard output, and --input may repeat', async () => {
  const { status, stdout } = await inFolder(`${RANKS} --input a.csv --input b.csv`);
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /^product-ranks read 3 rows in [\d.]+ s\.\nWrote 2 rows to ranks \(1 partition, 1 file, .*\)\n$/,
  );
});

test('with --json, standard output is one line of JSON, even with --explain', async () => {
  const { stdout, stderr } = await inFolder(`${RANKS} --input *.csv --json --explain`);
  expect(JSON.parse(stdout)).toMatchObject({
    version: 1,
    ok: true,
    job: 'product-ranks',
    rowsRead: 3,
    rowsRejected: 0,
    warnings: [],
    outputs: [{ path: 'ranks', rows: 2, files: 1, partitions: 1 }],
  });
  expect(stderr).toMatch(/Window.*Aggregate.*Scan csv/s);
});

test('--quiet prints nothing, and --compression reaches the files', async () => {
  const { cwd, ...result } = await inFolder(
    `${RANKS} --input a.csv b.csv --quiet --compression zstd`,
  );
  expect(result).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(
    await duckRows(
      `SELECT DISTINCT compression FROM parquet_metadata('${cwd}/ranks/**/*.parquet')`,
    ),
  ).toEqual([['ZSTD']]);
});

test('--help and --version exit 0', async () => {
  expect(await heddle(['--version'])).toEqual({
    status: 0,
    stdout: `${manifest.version}\n`,
    stderr: '',
  });
  const { status, stdout } = await heddle(['run', 'product-ranks', '--help']);
  expect(status).toBe(0);
  expect(stdout).toMatch(/--input.*--rank-within.*--rejects.*--threads/s);
});

test('an ambiguous file is refused with the flag that settles it', async () => {
  const folder = scratchFolder();
  const [input, output] = [join(folder, 'events.csv'), join(folder, 'ranks')];
  writeFileSync(input, `${HEADER}\n${event({ time: '01/02/2020 10:00' })}\n`.replaceAll(',', '\t'));
  await expect(runJob('product-ranks', input, output)).rejects.toThrow('--date-order');
  await runJob('product-ranks', input, output, [
    '--date-order',
    'day-first',
    '--delimiter',
    'tab',
    '--quote',
    'none',
  ]);
  expect(await storedRanks(output, 'year, month')).toEqual([[2020, 2]]);
});

test('every option of the text formats has a flag', () => {
  const names = [...CSV_READ_OPTIONS, ...JSON_READ_OPTIONS];
  expect(names.filter((name) => !READING.flagFor(name))).toEqual([]);
});

test("a frame that a user's script returns is written to --output", async () => {
  const script = `export default (engine, { input, read, args }) =>
    engine.read(input, read).filter((c) => c.event_type.eq(args[1]));`;
  const { cwd, stdout } = await inFolder(
    'run job.mjs --input a.csv b.csv --output kept --threads 1 -- --type purchase',
    { 'job.mjs': script },
  );
  expect(stdout).toMatch(/^job\.mjs read 3 rows.*\nWrote 2 rows to kept/);
  expect(await duckRows(`SELECT product_id::INT FROM '${cwd}/kept/*.parquet' ORDER BY 1`)).toEqual([
    [1],
    [2],
  ]);
});

test('a script may be CommonJS, and write for itself', async () => {
  const script = `module.exports = (engine) => engine.readCsv('a.csv').writeCsv('copy.csv');`;
  const { stdout } = await inFolder('run ./job.cjs --threads 1 --json', { 'job.cjs': script });
  expect(JSON.parse(stdout)).toMatchObject({ ok: true, outputs: [{ path: 'copy.csv', rows: 2 }] });
});

test.for([
  [
    'export default () => { throw new RangeError("too far"); }',
    /error: RangeError: too far\nAdd --debug/,
  ],
  ['export const job = () => {};', /must export a function by default/],
  ['export default (engine) => engine.readCsv("a.csv");', /Give --output/],
])('the script %s fails with exit 1', async ([script, message]) => {
  const result = await inFolder('run job.mjs --threads 1', { 'job.mjs': script });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
