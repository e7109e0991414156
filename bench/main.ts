import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { dirname, join } from 'node:path';
import { Argument, InvalidArgumentError, program } from 'commander';
import { runContest, type ContestOptions, type ContestResult } from './contest.js';
import { queryDuckDb } from './duckdb.js';
import { DATA_FOLDER } from './inputs.js';
import peers from './peers/package.json' with { type: 'json' };
import { formatResult } from './report.js';
import { HEADLINES, WORKLOADS } from './workloads/index.js';

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

const whole = (text: string): number => Math.ceil(positive(text));

function workloadsNamed(name: string, earlier: string[] = []): string[] {
  if (name === 'all') return Object.keys(WORKLOADS);
  if (!Object.hasOwn(WORKLOADS, name)) throw new InvalidArgumentError('See --help for the names.');
  return [...earlier, name];
}

const catalogue = Object.entries(WORKLOADS).map(
  ([name, { description }]) => `  ${name.padEnd(22)}${description}`,
);

program
  .name('npm run bench --')
  .description('Times Heddle and its peers as whole processes, and checks that they agree.')
  .addArgument(
    new Argument(
      '[workloads...]',
      `names from the list below, or all (default: ${HEADLINES.join(' ')})`,
    ).argParser(workloadsNamed),
  )
  .option('--scale <factor>', 'multiplies the size of every input', positive, 1)
  .option('--runs <count>', 'timed runs of each contender', whole, 5)
  .option('--threads <count>', 'threads for every engine', whole, availableParallelism())
  .option('--engines <names>', 'only these, such as heddle,duckdb', (text) => text.split(','))
  .option('--json <file>', 'where the figures go', join(DATA_FOLDER, 'results.json'))
  .addHelpText('after', `\nWorkloads:\n${catalogue.join('\n')}`)
  .addHelpText('after', '\nHEDDLE_BENCH_DATA moves the folder in which inputs are kept.')
  .parse();

const { json, ...options } = program.opts<ContestOptions & { json: string }>();
const workloads: Record<string, ContestResult> = {};
const record = {
  version: 1,
  date: new Date().toISOString(),
  machine: {
    processor: cpus()[0]?.model,
    cores: availableParallelism(),
    memoryBytes: totalmem(),
    platform: `${process.platform}-${process.arch}`,
  },
  versions: {
    node: process.version,
    duckdb: queryDuckDb('SELECT version()')[0]![0],
    ...peers.dependencies,
  },
  options,
  workloads,
};

mkdirSync(dirname(json), { recursive: true });
if (options.scale !== 1) console.log(`Every size below is multiplied by ${options.scale}.\n`);
const [named] = program.processedArgs as [string[] | undefined];
for (const name of named?.length ? named : HEADLINES) {
  const result = (workloads[name] = await runContest(WORKLOADS[name]!, options));
  console.log(formatResult(name, result));
  writeFileSync(json, `${JSON.stringify(record, null, 2)}\n`);
  const failed = result.contenders.some(({ status }) => status === 'failed');
  if (failed || result.resultsAgree === false) process.exitCode = 1;
}
console.log(`The figures are in ${json}`);
