import { availableParallelism, cpus, totalmem } from 'node:os';
import { Argument, InvalidArgumentError, program } from 'commander';
import { runContest, type ContestOptions } from './contest.js';
import { queryDuckDb } from './duckdb.js';
import { RESULTS_FILE } from './inputs.js';
import peers from './peers/package.json' with { type: 'json' };
import { formatMeans, formatResult } from './report.js';
import { addResult, type ContestResult, resultsAgree, type SetUp } from './results.js';
import { SPARK_VERSION, stopSharedSpark } from './spark.js';
import { SUITES } from './suites/index.js';
import { HEADLINES, JOBS, queriesOf, WORKLOADS } from './workloads/index.js';

function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

const whole = (text: string): number => Math.ceil(positive(text));
const wholeOrZero = (text: string): number => (text === '0' ? 0 : whole(text));

function workloadsNamed(name: string, earlier: string[] = []): string[] {
  if (name === 'all') return Object.keys(WORKLOADS);
  if (Object.hasOwn(SUITES, name)) return [...earlier, ...queriesOf(name)];
  if (!Object.hasOwn(WORKLOADS, name)) throw new InvalidArgumentError('See --help for the names.');
  return [...earlier, name];
}

const catalogue = [
  ...Object.entries(JOBS).map(([name, { description }]) => [name, description]),
  ...Object.entries(SUITES).map(([name, { description }]) => {
    const queries = queriesOf(name);
    return [name, `${description} (${queries[0]} to ${queries.at(-1)})`];
  }),
].map(([name, description]) => `  ${name!.padEnd(22)}${description}`);

program
  .name('npm run bench --')
  .description('Times Heddle and its peers as whole processes, and checks that they agree.')
  .addArgument(
    new Argument(
      '[workloads...]',
      `names from the list below, or all (default: ${HEADLINES.join(' ')})`,
    ).argParser(workloadsNamed),
  )
  .option('--scale <factor>', 'multiplies the size of every generated input', positive, 1)
  .option('--runs <count>', 'timed runs of each contender', whole, 5)
  .option('--warm-ups <count>', 'runs before those, which are not counted', wholeOrZero, 1)
  .option('--threads <count>', 'threads for every engine', whole, availableParallelism())
  .option('--engines <names>', 'only these, such as heddle,duckdb', (text) => text.split(','))
  .option('--json <file>', 'the file that the figures are added to', RESULTS_FILE)
  .addHelpText('after', `\nWorkloads:\n${catalogue.join('\n')}`)
  .addHelpText('after', '\nEngines: heddle, duckdb, polars, spark, spark-warm, empty-pool')
  .addHelpText('after', '\nHEDDLE_BENCH_DATA moves the folder in which inputs are kept.')
  .parse();

const { json, ...options } = program.opts<ContestOptions & { json: string }>();
const [named] = program.processedArgs as [string[] | undefined];
const setUp: SetUp = {
  machine: {
    processor: cpus()[0]?.model ?? 'unknown',
    cores: availableParallelism(),
    memoryBytes: totalmem(),
    platform: `${process.platform}-${process.arch}`,
  },
  versions: {
    Node: process.versions.node,
    DuckDB: String(queryDuckDb("SELECT ltrim(version(), 'v')")[0]![0]),
    Spark: SPARK_VERSION,
    ...peers.dependencies,
  },
};

if (options.scale !== 1) console.log(`Every size below is multiplied by ${options.scale}.\n`);
const results = new Map<string, ContestResult>();
for (const name of named?.length ? named : HEADLINES) {
  try {
    const fresh = await runContest(WORKLOADS[name]!, options);
    const result = addResult(json, setUp, name, fresh);
    results.set(name, result);
    console.log(formatResult(name, result, fresh));
    const failed = Object.values(fresh.contenders).some(({ status }) => status === 'failed');
    if (failed || resultsAgree(result) === false) process.exitCode = 1;
  } catch (error) {
    console.error(`${name} could not run: ${(error as Error).message}\n`);
    process.exitCode = 1;
  }
}
await stopSharedSpark();

for (const suite of Object.keys(SUITES)) {
  const queries = queriesOf(suite).flatMap((name) => results.get(name) ?? []);
  if (queries.length > 1) console.log(formatMeans(suite, queries));
}
console.log(`The figures are in ${json}`);
