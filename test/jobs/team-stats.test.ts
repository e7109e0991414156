import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { teamStats } from '../../src/jobs/index.js';
import { contentsOf, runJob } from '../support/command.js';
import { duckRows } from '../support/duckdb.js';
import { sharedEngine } from '../support/engine.js';
import { rejectsIn, SLOGANS, team, TEAM_RUNS, workplace } from './warehouse-inputs.js';

const engine = sharedEngine();
const stored = (output, columns = '*') =>
  duckRows(`SELECT ${columns} FROM '${output}/*.parquet' ORDER BY 1`);

test.for([false, true])(
  'runs leave one newest row a team (keepStaging %s)',
  async (keepStaging) => {
    const { save, output, folder } = workplace();
    for (const [time, teams, expected] of TEAM_RUNS) {
      const input = save('teams.json', teams);
      const options = { slogans: SLOGANS, ingestionTime: new Date(time), keepStaging };
      const { rowsRead } = await teamStats(engine, { input, output, ...options });
      expect(rowsRead).toBe(teams.length);
      expect(await stored(output)).toEqual(expected);
    }
    expect(readdirSync(folder).includes('table_staging')).toBe(keepStaging);
    if (!keepStaging) return;
    const days = `SELECT dt::VARCHAR, count(*) FROM '${output}_staging/*/*.parquet' GROUP BY 1`;
    expect(await duckRows(`${days} ORDER BY 1`)).toEqual([
      ['2024-03-01', 2n],
      ['2024-03-02', 7n],
    ]);
  },
);

test.for([false, true])(
  'of equally new runs the later wins (keepStaging %s)',
  async (keepStaging) => {
    const { save, output } = workplace();
    const options = { output, ingestionTime: new Date(0), keepStaging };
    await teamStats(engine, { ...options, input: save('a.json', [team('B', 1), team('A', 9)]) });
    await teamStats(engine, { ...options, input: save('b.json', [team('A', 2)]) });
    expect(await stored(output, 'teamName, teamScore')).toEqual([
      ['A', 2n],
      ['B', 1n],
    ]);
  },
);

test('the command takes slogans and a time, and names the columns', async () => {
  const { save, output } = workplace();
  const [time, teams, expected] = TEAM_RUNS[0];
  const flags = ['--slogans', save('slogans.json', SLOGANS), '--ingestion-time', time];
  await runJob('team-stats', save('teams.json', teams), output, flags);
  expect(await stored(output)).toEqual(expected);
  const name = { firstName: 'string', lastName: 'string' };
  expect(Object.entries(await engine.read(output).schema())).toEqual([
    ['teamName', 'string'],
    ['teamScore', 'int64'],
    ['teamTotalGoals', 'int64'],
    ['teamSlogan', 'string'],
    ['topScorerStats', { struct: { ...name, goals: 'int64', games: 'int64' } }],
    ['bestPasserStats', { struct: { ...name, goalAssists: 'int64', games: 'int64' } }],
    ['ingestionDate', 'timestamp'],
  ]);
});

test('spaces make no second team, and a slogan is found however accents are encoded', async () => {
  const { save, output } = workplace();
  const nimes = 'Nîmes'.normalize('NFD');
  const input = save('a.json', [team('Nice', 1), team(' Nice\t', 2), team(nimes, 3)]);
  await teamStats(engine, { input, output, slogans: { 'Nice ': 'Issa', Nîmes: 'Crocos' } });
  expect(await stored(output, 'teamName, teamScore, teamSlogan')).toEqual([
    ['Nice', 2n, 'Issa'],
    [nimes, 3n, 'Crocos'],
  ]);
});

test('an empty team name is a bad row', async () => {
  const { save, output, rejects } = workplace();
  await teamStats(engine, { input: save('a.jsonl', '{"teamName":"A","teamScore":1}'), output });
  const before = contentsOf(output);
  const lines = ['{"teamName":"B"}', '{"teamName":""}', '{"teamName":" "}', '{"teamScore":4}'];
  const input = save('b.json', `[\n${lines.join(',\n')}\n]`);
  const place = { file: input, line: 3, column: 'teamName' };
  await expect(teamStats(engine, { input, output })).rejects.toMatchObject(place);
  expect(contentsOf(output)).toEqual(before);

  const summary = await teamStats(engine, { input, output, read: { rejects } });
  expect(summary).toMatchObject({ rowsRead: 4, rowsRejected: 3 });
  expect(rejectsIn(rejects)).toMatchObject(
    lines.slice(1).map((text, at) => ({ ...place, line: 3 + at, text })),
  );
  expect(await stored(output, 'teamName')).toEqual([['A'], ['B']]);
});

test('the statistics of random teams are those that DuckDB gives', async () => {
  const { save, output } = workplace();
  const count = fc.option(fc.nat(3), { freq: 8 });
  const scorers = fc.array(fc.tuple(fc.string(), count, count), { maxLength: 5 });
  const reports = fc.sample(fc.tuple(fc.nat(150), scorers), { numRuns: 400, seed: 8 });
  const lines = reports.map(([name, list], at) => JSON.stringify(team(`T${name}`, at, ...list)));
  const input = save('teams.jsonl', lines.join('\n'));
  await teamStats(engine, { input, output });
  const best = (measure) => `(
    SELECT {a: s.scorerFirstName, b: s.scorerLastName, c: s.${measure}, d: s.games}
    FROM (SELECT unnest(scorers) AS s, generate_subscripts(scorers, 1) AS place)
    ORDER BY s.${measure} DESC NULLS LAST, place LIMIT 1)`;
  const expected = await duckRows(`
    SELECT teamName, teamScore, coalesce(list_sum([s.goals FOR s IN scorers]), 0)::BIGINT,
      ${best('goals')}, ${best('goalAssists')}
    FROM '${input}' QUALIFY teamScore = max(teamScore) OVER (PARTITION BY teamName) ORDER BY 1`);
  expect(await stored(output, '* EXCLUDE (teamSlogan, ingestionDate)')).toEqual(expected);
});

test('an incremental run merges only new files', async () => {
  const { save, output, folder } = workplace();
  const options = { input: `${folder}/*.json`, output, incremental: true };
  save('b.json', [team('A', 1), team('B', 1)]);
  await teamStats(engine, options);
  save('a.json', [team('A', 2)]);
  expect(await teamStats(engine, options)).toMatchObject({ rowsRead: 1 });
  expect(await stored(output, 'teamName, teamScore')).toEqual([
    ['A', 2n],
    ['B', 1n],
  ]);
});

test.for([{ slogans: ['A'] }, { slogans: { A: 1 } }, { mode: 'append' }, { ingestionTime: 5 }])(
  '%j is a wrong call',
  async (wrong) => {
    await expect(teamStats(engine, { input: 'a', output: 'b', ...wrong })).rejects.toMatchObject({
      code: 'INVALID_ARGUMENT',
    });
  },
);
