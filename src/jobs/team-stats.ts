import { type DataFrame, type Engine, lit, type WriteSummary } from '../api.js';
import { DAY, utcDay } from './days.js';
import { takeInput } from './intake.js';
import {
  checkJobOptions,
  checkTime,
  isBigQuery,
  type JobOptions,
  type JobSummary,
  wrongCall,
} from './job.js';
import { statisticsOf } from './team-rows.js';

/** The options of `teamStats`. It always merges, so it takes no `mode`. */
export interface TeamStatsOptions extends JobOptions {
  /** Each team's slogan, by its name. Other teams get null. */
  readonly slogans?: Readonly<Record<string, string | null>>;
  /** The `ingestionDate` of this run's rows. The default is now. */
  readonly ingestionTime?: Date;
  /** Keeps every run's rows in `<output>_staging`, partitioned by day, and merges this run's day. */
  readonly keepStaging?: boolean;
}

const COLUMNS = [
  'teamName',
  'teamScore',
  'teamTotalGoals',
  'teamSlogan',
  'topScorerStats',
  'bestPasserStats',
  'ingestionDate',
] as const;

const NEWEST = { key: 'teamName', newestBy: 'ingestionDate', tieBreaker: 'inputOrder' } as const;

/**
 * Keeps the latest statistics of each team, one row a team, from JSON reports. A stored row is
 * replaced unless it is newer than this run.
 *
 * @example
 * ```ts
 * await teamStats(engine, { input: 'teams.json', output: 'teams/', slogans: { Lyon: 'Allez' } });
 * ```
 */
export async function teamStats(engine: Engine, options: TeamStatsOptions): Promise<JobSummary> {
  checkJobOptions(options, ['slogans', 'ingestionTime', 'keepStaging']);
  const { output, slogans = {}, ingestionTime = new Date(), compression, signal } = options;
  if (options.mode) throw wrongCall('The job always merges, so leave out the mode option.');
  checkTime(ingestionTime, 'ingestionTime');
  const sloganRows = engine.fromRows(rowsOfSlogans(slogans), {
    schema: { teamName: 'string', teamSlogan: 'string' },
  });

  return takeInput(engine, options, [output], async ({ paths, increment, counted }) => {
    // Kept, so that the input is read and counted once, however many steps the merge takes.
    const statistics = statisticsOf(engine, paths, options.read).persist();
    try {
      await statistics.count(counted);
      const rows = statistics
        .join(sloganRows, { on: 'teamName', how: 'left' })
        .withColumns(() => ({ ingestionDate: lit(ingestionTime) }))
        .select(...COLUMNS, 'inputOrder');
      if (isBigQuery(output)) return [await mergeInBigQuery(rows, options)];
      const merging = { ...NEWEST, compression, increment, signal };
      if (!options.keepStaging) return [await rows.mergeInto(output, merging)];
      const staged = await addToStaging(rows, options);
      const day = newestOfDay(engine.readParquet(staged.path), ingestionTime);
      return [await day.mergeInto(output, merging), staged];
    } finally {
      await statistics.unpersist();
    }
  });
}

function stagingOf(output: string): string {
  return `${output.replace(/\/+$/, '')}_staging`;
}

/** There the merge itself loads a staging table, and reduces it in SQL. */
function mergeInBigQuery(
  rows: DataFrame,
  { output, keepStaging, signal }: TeamStatsOptions,
): Promise<WriteSummary> {
  return rows.mergeInto(output, {
    ...NEWEST,
    partitionByDay: 'ingestionDate',
    clusterBy: ['teamName'],
    ...(keepStaging && { stagingTable: stagingOf(output), keepStaging }),
    signal,
  });
}

/** `stagedAt` lets the later of two runs with one ingestion time win. */
function addToStaging(
  rows: DataFrame,
  { output, compression, signal }: TeamStatsOptions,
): Promise<WriteSummary> {
  return rows
    .withColumns((c) => ({ stagedAt: lit(new Date()), [DAY]: utcDay(c.ingestionDate) }))
    .writeParquet(stagingOf(output), { partitionBy: [DAY], mode: 'append', compression, signal });
}

function newestOfDay(staging: DataFrame, time: Date): DataFrame {
  return staging
    .filter((c) => c[DAY].eq(utcDay(lit(time))))
    .latestPerKey('teamName', ['ingestionDate', 'stagedAt', 'inputOrder'])
    .drop('stagedAt', DAY);
}

/** Slogans often come from a JSON file, so their type proves nothing. */
function rowsOfSlogans(slogans: unknown): object[] {
  if (Object.prototype.toString.call(slogans) !== '[object Object]') {
    throw wrongCall('The slogans must be an object by team name, such as {"Lyon": "Allez"}.');
  }
  const given = Object.entries(slogans as Record<string, unknown>);
  const wrong = given.find(([, slogan]) => slogan !== null && typeof slogan !== 'string');
  if (wrong) throw wrongCall(`The slogan of "${wrong[0]}" must be a string.`);
  // An accent may be part of its letter in one file, and a character of its own in another.
  const respelt = ['NFC', 'NFD'].flatMap((form) =>
    given.map(([name, slogan]) => [name.trim().normalize(form), slogan] as const),
  );
  const byName = new Map([...respelt, ...given]);
  return Array.from(byName, ([teamName, teamSlogan]) => ({ teamName, teamSlogan }));
}
