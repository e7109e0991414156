import { mkdirSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { productRanks } from '../../src/jobs/index.js';
import { event, generateEvents, writeEvents } from '../jobs/events.js';
import { contentsOf, heddle, startHeddle, until } from '../support/command.js';
import { duckRows } from '../support/duckdb.js';
import { sharedEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';

const engine = sharedEngine({ threads: 1 });

/** A folder with good events and the output of an earlier run, and the arguments to replace that. */
async function earlierRun() {
  const folder = scratchFolder();
  const good = writeEvents(join(folder, 'good.csv'), [event()]);
  const output = join(folder, 'ranks');
  await productRanks(engine, { input: good, output });
  const over = (input) => [
    'run',
    'product-ranks',
    '--input',
    input,
    '--output',
    output,
    '--threads',
    1,
    '--mode',
    'overwrite',
  ];
  return { folder, good, output, over, before: contentsOf(output) };
}

const BAD_INPUT = {
  'a missing file': ['gone.csv', () => {}, /does not exist|not found|no such/i],
  'a missing column': [
    'bad.csv',
    (path) =>
      writeFileSync(path, 'event_time,event_type,product_id,category_id\n2019-10-01,view,1,2\n'),
    /"price"/,
  ],
  'a wrong field count': [
    'bad.csv',
    (path) => writeEvents(path, [event(), `${event({ type: 'cart' })},extra`]),
    /line 3\b/,
  ],
  'an unparsable value on the last line': [
    'bad.csv',
    (path) => writeEvents(path, [...generateEvents(path, 40_000), event({ price: 'free' })]),
    /line 40,?002\b.*price.*free/s,
  ],
  'a price that cannot be summed': [
    'bad.csv',
    (path) => writeEvents(path, [event(), event({ price: 'NaN' })]),
    /price that is NaN.*--null-values/s,
  ],
  'a cut-off Parquet file': [
    'bad.parquet',
    async (path, good) => {
      await duckRows(`COPY (FROM '${good}') TO '${path}'`);
      truncateSync(path, 600);
    },
    /cut|truncated|incomplete/i,
  ],
};

test.for(Object.keys(BAD_INPUT))(
  '%s exits 1, says where, and leaves the output as it was',
  async (fault) => {
    const [name, make, explanation] = BAD_INPUT[fault];
    const { folder, good, output, over, before } = await earlierRun();
    const input = join(folder, name);
    await make(input, good);
    const { status, stdout, stderr } = await heddle(over(input));
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toContain(input);
    expect(stderr).toMatch(explanation);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(contentsOf(output)).toEqual(before);
  },
);

test('existing output is refused by default, and the message names the flag', async () => {
  const { good, output, over, before } = await earlierRun();
  const { status, stderr } = await heddle(over(good).slice(0, -2));
  expect(status).toBe(1);
  expect(stderr).toContain(`${output} already exists`);
  expect(stderr).toContain('--mode overwrite');
  expect(contentsOf(output)).toEqual(before);
});

test('a failure is also reported to machines, and has a stack with --debug', async () => {
  const folder = scratchFolder();
  const file = writeEvents(join(folder, 'bad.csv'), [event({ product: 'x' })]);
  const { stdout, stderr } = await heddle([
    'run',
    'product-ranks',
    '--input',
    file,
    '--output',
    join(folder, 'ranks'),
    '--json',
    '--debug',
  ]);
  expect(JSON.parse(stdout)).toMatchObject({
    ok: false,
    error: { code: 'BAD_ROW', file, line: 2, column: 'product_id' },
  });
  expect(stderr).toMatch(/^\s+at /m);
  expect(readdirSync(folder)).toEqual(['bad.csv']);
});

test('with --rejects the job goes on, until --max-rejects is passed', async () => {
  const { folder, over } = await earlierRun();
  const bad = [event({ price: 'free' }), 'too,short'];
  const file = writeEvents(join(folder, 'bad.csv'), [event(), ...bad]);
  const rejects = join(folder, 'rejects.jsonl');

  const { status, stdout } = await heddle([...over(file), '--rejects', rejects]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/read 3 rows.*\nRejected 2 rows: see .*rejects\.jsonl\nWrote 1 row /);
  const written = readFileSync(rejects, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(written).toMatchObject(bad.map((text, index) => ({ file, line: 3 + index, text })));

  const limited = await heddle([...over(file), '--rejects', rejects, '--max-rejects', 1]);
  expect(limited).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('raise --max-rejects'),
  });
});

test('Ctrl-C stops a built-in job and leaves the output as it was', async () => {
  const { folder, output, over, before } = await earlierRun();
  const input = join(folder, 'many.csv');
  generateEvents(input, 100_000);
  const { child, printed, ended } = startHeddle([...over(input), '--explain']);
  await until(() => printed.stdout.includes('Scan'));
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ status: 130, stderr: expect.stringContaining('Stopped.') });
  expect(contentsOf(output)).toEqual(before);
});

test.for([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s in the middle of a write removes what was staged and spilled', async ([signal, status]) => {
  const { folder, output, before } = await earlierRun();
  const [script, spills] = [join(folder, 'endless.mjs'), join(folder, 'spills')];
  mkdirSync(spills);
  writeFileSync(
    script,
    `export default (engine) => {
      const numbers = engine.fromColumns({ n: Float64Array.from({ length: 1e5 }, Math.random) });
      return numbers.crossJoin(numbers);
    };`,
  );
  const { child, ended } = startHeddle([
    'run',
    script,
    '--output',
    output,
    '--mode',
    'overwrite',
    '--threads',
    1,
    '--temporary-directory',
    spills,
  ]);
  await until(() => Object.keys(contentsOf(output)).length > Object.keys(before).length);
  child.kill(signal);
  expect((await ended).status).toBe(status);
  expect(contentsOf(output)).toEqual(before);
  expect(readdirSync(spills)).toEqual([]);
});

const RANKS = ['run', 'product-ranks', '--input', 'a.csv', '--output', 'b'];

test.for([
  [[], /Usage/],
  [['run', 'product-rank'], /Did you mean product-ranks/],
  [RANKS.slice(0, 4), /--output/],
  [[...RANKS, '--thread', '2'], /Did you mean --threads/],
  [[...RANKS, '--memory', 'lots'], /--memory must be a size/],
  [[...RANKS, '--delimiter', 'ab'], /--delimiter must be one/],
  [[...RANKS, '--incremental', '--mode', 'append'], /leave out --mode/],
  [[...RANKS, '--changed-files', 'skip'], /needs --incremental/],
  [['run', './no-such-job.js'], /no script at/],
  [['watch', ...RANKS.slice(1), '--rejects', 'one.ndjson'], /a folder/],
])('the wrong call %j exits 2', async ([args, message]) => {
  const result = await heddle(args, { cwd: scratchFolder() });
  expect(result).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test('a mistyped option is named without the token in its value', async () => {
  const mistyped = '--remot=sc://127.0.0.1:1/;token=hunter2';
  const { status, stderr } = await heddle(['sql', 'SELECT 1', mistyped]);
  expect(status).toBe(2);
  expect(stderr).toContain("unknown option '--remot=sc://127.0.0.1:1/");
  expect(stderr).not.toContain('hunter2');
});
