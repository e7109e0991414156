// From reports on teams, each with its list of scorers, to a row of statistics for each report.
import { type DataFrame, type Engine, maxBy, type Paths, struct, sum } from '../api.js';
import type { JobOptions } from './job.js';

/** Around a name, these would make a second row for the same team. */
const BLANKS = ' \t\r\n\u00a0';

const SCORER = {
  scorerFirstName: 'string',
  scorerLastName: 'string',
  goals: 'int64',
  goalAssists: 'int64',
  games: 'int64',
} as const;

const REPORT = {
  teamName: 'string',
  teamScore: 'int64',
  scorers: { list: { struct: SCORER } },
} as const;

/** `inputOrder` rises through the input. It tells apart the reports on one team. */
export function statisticsOf(engine: Engine, paths: Paths, read: JobOptions['read']): DataFrame {
  return engine
    .read(paths, {
      // A file may well hold only teams that leave out their scorers.
      allowMissingColumns: true,
      ...read,
      schema: REPORT,
      orderColumn: 'inputOrder',
      checks: (c) => [
        {
          condition: c.teamName.fillNull('').trim(BLANKS).ne(''),
          column: 'teamName',
          reason: 'the team name is empty or missing',
        },
      ],
    })
    .withColumns((c) => ({ teamName: c.teamName.trim(BLANKS) }))
    .explode('scorers', { keepEmpty: true, position: 'place' })
    .groupBy('inputOrder', 'teamName', 'teamScore')
    .agg(({ scorers: scorer, place }) => {
      const best = <Measure extends 'goals' | 'goalAssists'>(measure: Measure) => {
        const player = struct({
          firstName: scorer.field('scorerFirstName'),
          lastName: scorer.field('scorerLastName'),
          [measure]: scorer.field(measure),
          games: scorer.field('games'),
        });
        // Structs compare field by field, so the first listed player wins a tie.
        const merit = struct({ count: scorer.field(measure), earliness: place.negate() });
        return maxBy(player, merit).where(scorer.isNotNull());
      };
      return {
        teamTotalGoals: sum(scorer.field('goals')).fillNull(0),
        topScorerStats: best('goals'),
        bestPasserStats: best('goalAssists'),
      };
    });
}
