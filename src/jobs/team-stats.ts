import { type DataFrame, type Engine, lit, type WriteSummary } from '../api.js';
import { DAY, utcDay } from './days.js';
import { type Intake, takeInput } from './intake.js';
import { checkJobOptions, checkTime, type JobOptions, type JobSummary, wrongCall } from './job.js';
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
];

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

  return takeInput(engine, options, [output], async (intake) => {
    const fresh = statisticsOf(engine, intake.paths, options.read)
      .join(sloganRows, { on: 'teamName', how: 'left' })
      .withColumns(() => ({ ingestionDate: lit(ingestionTime), stagedAt: lit(new Date()) }))
      .select(...COLUMNS, 'stagedAt', 'inputOrder');
    const merge = (staged: DataFrame): Promise<WriteSummary> =>
      staged
        .latestPerKey('teamName', ['ingestionDate', 'stagedAt', 'inputOrder'])
        .select(...COLUMNS)
        .mergeInto(output, {
          key: 'teamName',
          newestBy: 'ingestionDate',
          compression,
          increment: intake.increment,
          signal,
        });

    if (options.keepStaging) {
      const staging = await addToStaging(fresh, options, intake);
      const today = engine.read(staging.path).filter((c) => c[DAY].eq(utcDay(lit(ingestionTime))));
      return [await merge(today), staging];
    }
    try {
      await fresh.persist().count(intake.counted);
      return [await merge(fresh)];
    } finally {
      await fresh.unpersist();
    }
  });
}

function addToStaging(
  rows: DataFrame,
  { output, compression }: TeamStatsOptions,
  { counted }: Intake,
): Promise<WriteSummary> {
  const path = `${output.replace(/\/+$/, '')}_staging`;
  return rows
    .withColumns((c) => ({ [DAY]: utcDay(c.ingestionDate) }))
    .writeParquet(path, { partitionBy: [DAY], mode: 'append', compression, ...counted });
}

/** Slogans often come from a JSON file, so their type proves nothing. */
function rowsOfSlogans(slogans: unknown): object[] {
  if (Object.prototype.toString.call(slogans) !== '[object Object]') {
    throw wrongCall('The slogans must be an object by team name, such as {"Lyon": "Allez"}.');
  }
  return Object.entries(slogans as object).map(([teamName, teamSlogan]: [string, unknown]) => {
    if (teamSlogan === null || typeof teamSlogan === 'string') return { teamName, teamSlogan };
    throw wrongCall(`The slogan of "${teamName}" must be a string.`);
  });
}
