// The main-thread half of a profile:
//
//   first scan    counts, ranges, frequent values and coarse cells; a fingerprint for each row
//   between       merge each column's findings, and count the distinct fingerprints
//   second scan   exact counts of the frequent values and the bins, fine cells, and moments
import { InputError } from '../errors.js';
import { type Plan, schemaOf } from '../plan/nodes.js';
import { inputsOf } from '../plan/traverse.js';
import { INT64, isNumeric } from '../plan/types.js';
import { Pipeline } from '../scheduler/pipeline.js';
import type { Query } from '../scheduler/query.js';
import { pacer } from '../scheduler/results.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import { type Spool, rowsOf } from '../spool/spool.js';
import { columnFigures } from './column-figures.js';
import type { Recount } from './column-recount.js';
import type { Survey } from './column-survey.js';
import { type ProfiledColumn, profiledColumns } from './columns.js';
import { DistributionFinder } from './distribution.js';
import type { FirstScan, FirstScanOutput } from './first-scan.js';
import { type Moments, addMoments, correlation, noPairs, pairIndex } from './moments.js';
import type { ColumnProfile, Profile } from './result.js';
import type { SecondScan, SecondScanOutput } from './second-scan.js';

/** How many distinct values of one column are counted exactly, and of all columns together. */
const LEAST_CAPACITY = 1 << 8;
const MOST_CAPACITY = 1 << 16;
const MOST_TOTAL_CAPACITY = 1 << 21;
/** What a thread needs for each of those, at worst. */
const BYTES_PER_KEY = 100;
const MOST_CORRELATED = 50;
/** A guess at the size of a row's fingerprint beside that of the row. */
const FINGERPRINT_SHARE = 0.25;

export async function profile(plan: Plan, scheduler: Scheduler, query: Query): Promise<Profile> {
  const columns = profiledColumns(schemaOf(plan));
  const capacity = capacityFor(columns.length, query);
  const open = await opener(plan, scheduler, query);
  const { surveys, rows, distinctRows } = await scanFirst(await open(), columns, capacity);

  const pace = pacer(query);
  const finders: (DistributionFinder | undefined)[] = [];
  for (const [index, survey] of surveys.entries()) {
    await pace();
    const hasValues = survey.keyRange.length > 0;
    finders.push(hasValues ? new DistributionFinder(columns[index]!.type, survey) : undefined);
  }
  const numeric = columns.flatMap(({ type, isAligned }, index) =>
    isAligned && isNumeric(type) && finders[index]?.varies ? [index] : [],
  );
  const correlated = numeric.slice(0, MOST_CORRELATED);
  const questions = columns.map(({ type }, index) => ({
    type,
    candidates: surveys[index]!.candidates,
    ...(finders[index]?.questions ?? { cuts: [], magnified: [] }),
  }));
  const { recounts, pairs } = await scanAgain(await open(), { questions, capacity, correlated });

  const figures: ColumnProfile[] = [];
  for (const [index, column] of columns.entries()) {
    await pace();
    const [survey, recount] = [surveys[index]!, recounts[index]!];
    if (recount.count !== survey.count || recount.candidateCounts.includes(0))
      throw changed(column);
    figures.push(columnFigures(column, survey, recount, finders[index]?.finish(recount), capacity));
  }
  return {
    version: 1,
    rows,
    exactUpTo: capacity,
    columns: figures,
    duplicates: { rows: rows - distinctRows, chanceOfError: Math.min(rows ** 2 / 2 ** 65, 1) },
    correlations: {
      columns: correlated.map((index) => columns[index]!.name),
      matrix: correlated.map((_, one) =>
        correlated.map((_, other) =>
          one === other ? 1 : correlation(pairs[pairIndex(one, other)]!),
        ),
      ),
      omitted: numeric.length - correlated.length,
    },
  };
}

function capacityFor(columns: number, query: Query): number {
  const total = Math.min(MOST_TOTAL_CAPACITY, query.pool.setup.workerMemory / BYTES_PER_KEY);
  const share = 2 ** Math.floor(Math.log2(total / columns));
  return Math.max(LEAST_CAPACITY, Math.min(share, MOST_CAPACITY));
}

/** The nodes that cost little to run again, and then give the very same rows. */
const REPEATABLE: readonly Plan['kind'][] = [
  'scan',
  'persisted',
  'filter',
  'project',
  'explode',
  'union',
];

function isRepeatable(plan: Plan): boolean {
  return REPEATABLE.includes(plan.kind) && inputsOf(plan).every(isRepeatable);
}

/** Returns the function that starts a scan. Rows that might differ a second time are kept. */
async function opener(
  plan: Plan,
  scheduler: Scheduler,
  query: Query,
): Promise<() => Promise<Pipeline>> {
  if (isRepeatable(plan)) return () => scheduler.open(plan, query);
  const kept = await (await scheduler.open(plan, query)).collect();
  return async () => Pipeline.reading({ ...kept, owners: [] }, query);
}

async function scanFirst(
  input: Pipeline,
  columns: readonly ProfiledColumn[],
  capacity: number,
): Promise<{ surveys: Survey[]; rows: number; distinctRows: number }> {
  const { query } = input;
  const settings: FirstScan = {
    types: columns.map(({ type }) => type),
    capacity,
    partitions: input.partitionsFor(input.bytes * FINGERPRINT_SHARE),
  };
  const step = { plugin: 'profileFirstScan', settings };
  const { results, owners } = await input.run({ kind: 'plugin', step }, 'survey');
  const outputs = results as FirstScanOutput[];
  const states = outputs.map((output) => output.states);
  const surveys = await query.map<number, Survey>(
    { plugin: 'profileSurveys', settings: { ...settings, states } },
    [...columns.keys()],
  );
  const fingerprints = outputs.map((output) => output.fingerprints);
  const distinctRows = await countDistinct(fingerprints, query);
  await query.free(owners);
  return { surveys, rows: rowsOf(fingerprints), distinctRows };
}

/** Partitioned fingerprints are the first half of a group-by, which spills as any other does. */
async function countDistinct(spools: readonly Spool[], query: Query): Promise<number> {
  const source = { kind: 'mergeGroups', spools, types: [INT64], accumulations: [] } as const;
  const feed = { source, morsels: Pipeline.partitionsOf(spools) };
  const schema = [{ name: 'fingerprint', type: INT64 }];
  const groups = await Pipeline.from(feed, schema, 'find duplicate rows', query).keep([]).collect();
  return rowsOf(groups.spools);
}

async function scanAgain(
  input: Pipeline,
  settings: SecondScan,
): Promise<{ recounts: Recount[]; pairs: Moments[] }> {
  const step = { plugin: 'profileSecondScan', settings };
  const outputs = (await input.run({ kind: 'plugin', step }, 'count'))
    .results as SecondScanOutput[];
  const states = outputs.map((output) => output.states);
  const recounts = await input.query.map<number, Recount>(
    { plugin: 'profileRecounts', settings: { ...settings, states } },
    [...settings.questions.keys()],
  );
  const pairs = noPairs(settings.correlated.length);
  for (const output of outputs) output.pairs.forEach((pair, at) => addMoments(pairs[at]!, pair));
  return { recounts, pairs };
}

function changed({ name }: ProfiledColumn): InputError {
  return new InputError(
    'INPUT_CHANGED',
    `The column "${name}" changed between the two scans of its profile. ` +
      'Try again when nothing is writing to the input, or persist() the frame first.',
    { column: name },
  );
}
