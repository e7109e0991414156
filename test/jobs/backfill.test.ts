import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { backfill } from '../../src/jobs/index.js';
import { contentsOf, runJob } from '../support/command.js';
import { duckRows } from '../support/duckdb.js';
import { sharedEngine } from '../support/engine.js';
import {
  HISTORY,
  HISTORY_KEPT,
  HISTORY_REJECTED,
  HISTORY_SCHEMA,
  historyCsv,
  historyJson,
  rejectsIn,
  workplace,
} from './warehouse-inputs.js';

// Days are those of UTC, whatever the engine's zone.
const engine = sharedEngine({ timeZone: 'Asia/Seoul' });
const HISTORY_OPTIONS = { schema: JSON.stringify(HISTORY_SCHEMA), timeColumn: 'client_timestamp' };

const stored = (output, columns = 'id, attributes, tags') =>
  duckRows(`SELECT ${columns}, dt::VARCHAR FROM '${output}/*/*.parquet' ORDER BY 1`);

async function historyParquet({ save, folder }) {
  const path = `${folder}/history.parquet`;
  const text = `read_csv('${save('text.csv', historyCsv(HISTORY))}', all_varchar = true)`;
  const typed = 'id::BIGINT AS id, client_timestamp::TIMESTAMPTZ AS client_timestamp';
  await duckRows(`COPY (SELECT * REPLACE (${typed}) FROM ${text}) TO '${path}'`);
  return path;
}

test.for([
  ['CSV', ({ save }) => save('history.csv', historyCsv(HISTORY)), 1],
  ['JSON Lines', ({ save }) => save('history.jsonl', historyJson(HISTORY)), 0],
  ['Parquet', historyParquet, 0],
])('rows of %s go to their UTC days, or else to rejects', async ([, make, headerLines]) => {
  const place = workplace();
  const { output, rejects } = place;
  const options = { ...HISTORY_OPTIONS, input: await make(place), output };
  await expect(backfill(engine, options)).rejects.toMatchObject({
    code: 'BAD_ROW',
    file: options.input,
    line: headerLines ? 3 : expect.toBeOneOf([2, undefined]),
    message: expect.stringMatching(/(line|row) \d, column "attributes"/),
  });

  let bytesRead = 0;
  const note = ({ counters }) => (bytesRead += counters.bytesRead ?? 0);
  engine.on('metrics', note);
  const summary = await backfill(engine, { ...options, read: { rejects } });
  engine.off('metrics', note);
  expect(bytesRead).toBe(statSync(options.input).size);
  expect(summary).toMatchObject({ rowsRead: 11, rowsRejected: 6, outputs: [{ rows: 5 }] });
  expect(await stored(output)).toEqual(HISTORY_KEPT);
  expect(rejectsIn(rejects)).toEqual(
    HISTORY_REJECTED.map(([row, column, reason]) => ({
      file: options.input,
      line: row + headerLines,
      column,
      reason,
      text: expect.stringContaining(String(HISTORY[row - 1][0])),
    })),
  );
});

test('another run of the command replaces its own days, and leaves the others alone', async () => {
  const { save, output, rejects } = workplace();
  const input = save('all.csv', historyCsv(HISTORY));
  await backfill(engine, { ...HISTORY_OPTIONS, input, output, read: { rejects } });
  const otherDay = contentsOf(`${output}/dt=2019-11-30`);

  const again = save('again.csv', historyCsv([[6, '{"name":"I"}', '[]', '2019-12-01 10:00:00']]));
  const flags = ['--schema', save('schema.json', HISTORY_SCHEMA)];
  await runJob('backfill', again, output, [...flags, '--time-column', 'client_timestamp']);
  expect(await stored(output, 'id')).toEqual([
    [1n, '2019-11-30'],
    [3n, '2019-11-30'],
    [5n, '1969-12-31'],
    [6n, '2019-12-01'],
  ]);
  expect(contentsOf(`${output}/dt=2019-11-30`)).toEqual(otherDay);
});

test.for([
  ['left out of the schema', 'id INT', '2019-11-30T23:00:00-02:00', ['id']],
  ['a string', 'id INT, AT STRING', '2019-11-30T23:00:00-02:00', ['id', 'AT']],
  ['a date', 'id INT, at DATE', '2019-12-01', ['id', 'at']],
])('the time column may be %s', async ([, schema, time, names]) => {
  const { save, output, rejects } = workplace();
  const input = save('a.csv', `id,at\n1,${time}\n2,soon\n`);
  await backfill(engine, { input, output, schema, timeColumn: 'at', read: { rejects } });
  expect(await stored(output, 'id')).toEqual([[1, '2019-12-01']]);
  expect(Object.keys(await engine.read(output).schema())).toEqual([...names, 'dt']);
  expect(rejectsIn(rejects)).toMatchObject([{ line: 3, text: '2,soon' }]);
});

test('a JSON file may hold a record as an object or as text', async () => {
  const { save, output } = workplace();
  const rows = [
    [1, { name: 'A' }, ['x'], '2020-01-01T00:00:00Z'],
    [2, '{"name":"B"}', '["y"]', '2020-01-01T00:00:00Z'],
  ];
  await backfill(engine, { ...HISTORY_OPTIONS, input: save('a.jsonl', historyJson(rows)), output });
  expect(await stored(output)).toEqual([
    [1n, ['A', null], ['x'], '2020-01-01'],
    [2n, ['B', null], ['y'], '2020-01-01'],
  ]);
});

test.for([
  [{ schema: 'id INT, at DATE' }, 'timeColumn'],
  [{ schema: 'id INT', timeColumn: 'id' }, 'must be declared as a TIMESTAMP'],
  [{ schema: 'dt STRING, at DATE', timeColumn: 'at' }, 'name of the partitions'],
  [{ schema: 'id INT', timeColumn: 'att' }, 'Did you mean "at"'],
])('%j is refused', async ([options, words]) => {
  const { save, output } = workplace();
  const input = save('a.csv', 'id,dt,at\n1,x,2020-01-01\n');
  await expect(backfill(engine, { input, output, ...options })).rejects.toThrow(words);
});
