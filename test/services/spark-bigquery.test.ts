// BigQuery from a remote engine. The test server of Spark has no connector for buckets and is never
// given a `gs://` path, so what it would stage there it stages on disk.
import { describe, expect, test } from 'vitest';
import { freePort } from '../../scripts/services/servers.js';
import { schemaOf } from '../../src/engine/plan/nodes.js';
import { fieldNotes, recordConformer } from '../../src/io/bigquery/write/conform.js';
import { translate } from '../../src/io/spark/translate.js';
import { stageForBigQuery } from '../../src/io/spark/write/bigquery.js';
import { finishStaging } from '../../src/io/table/write/staging.js';
import { checkTarget } from '../../src/io/table/write/target.js';
import { duckRows } from '../support/duckdb.js';
import { numbers, testEngine } from '../support/engine.js';
import { scratchFolder } from '../support/task.js';
import { sharedBigQuery } from './bigquery.js';
import { bothEngines, sortedRows } from './spark-engines.js';
import { SPARK } from './spark-server.js';

const bigquery = await sharedBigQuery();
const { local, spark } = bothEngines({ timeZone: 'Asia/Seoul', ...bigquery.engineOptions() });

const FIELDS = [
  { name: 'id', type: 'INTEGER', mode: 'REQUIRED' },
  { name: 'price', type: 'NUMERIC', mode: 'REQUIRED' },
  { name: 'at', type: 'TIMESTAMP', mode: 'REQUIRED' },
  { name: 'absent', type: 'STRING' },
  {
    name: 'tags',
    type: 'RECORD',
    mode: 'REPEATED',
    fields: [
      { name: 'key', type: 'STRING' },
      { name: 'value', type: 'INTEGER' },
    ],
  },
];
const SCHEMA = {
  ID: 'int32',
  at: 'timestamp',
  price: 'decimal(5,2)',
  tags: { map: ['string', 'int8'] },
};
const ROWS = [
  { ID: 1, at: new Date('2019-11-30T23:00Z'), price: '1.50', tags: new Map([['a', 1]]) },
  { ID: 2, at: new Date('2019-11-30T01:00Z'), price: '0' },
  { ID: 3, at: new Date(-1), price: '2', tags: new Map() },
];

/** Stages rows by day as a write to BigQuery does, and describes the files and the fingerprints. */
function stage(engine, rows) {
  const { scheduler } = engine;
  const prefix = `${scratchFolder()}/`;
  return scheduler.act({}, async (query) => {
    const plan = await engine.fromRows(rows, { schema: SCHEMA }).recipe.plan(query);
    const schema = schemaOf(plan);
    const columns = [
      ...recordConformer(schema, FIELDS).type.fields,
      { name: 'day', type: { kind: 'date' } },
    ];
    const checked = await checkTarget(
      { format: 'parquet', path: 'bq://p.d.t', options: { partitionBy: ['day'] } },
      columns,
    );
    const staging = {
      prefix,
      target: { ...checked, formatOptions: { fieldNotes: fieldNotes(FIELDS) } },
    };
    const settings = {
      path: 'bq://p.d.t',
      schema,
      fields: FIELDS,
      dayColumn: 1,
      allowsNoDay: false,
      staging,
    };
    const action = scheduler.remoteAction(query);
    const sink = { kind: 'plugin', step: { plugin: 'bigquery', settings } };
    const results = scheduler.remote
      ? [
          await stageForBigQuery(
            await translate(plan, action),
            settings,
            await scheduler.remote.run(action),
          )(),
        ]
      : (await (await scheduler.open(plan, query)).run(sink, 'write')).results;
    const files = await finishStaging(staging, results, query);
    const pathsIn = (folder) =>
      files.filter((file) => file.folder === folder).map(({ path }) => path);
    const folders = [...new Set(files.map(({ folder }) => folder))].sort();
    const described = folders.map(async (folder) => ({
      folder,
      rows: await sortedRows(local.readParquet(pathsIn(folder))),
      required: await duckRows(
        `SELECT name FROM parquet_schema('${pathsIn(folder)[0]}') WHERE repetition_type = 'REQUIRED' AND name IN ('id', 'price', 'at', 'absent')`,
      ),
    }));
    return { files: await Promise.all(described), days: results[0].fingerprints };
  });
}

describe.skipIf(!SPARK)('on Spark', () => {
  test('a load is staged as the local sink stages it, with fingerprints that follow the rows', async () => {
    const [expected, staged] = [await stage(local, ROWS), await stage(spark, ROWS)];
    expect(staged.files).toEqual(expected.files);
    expect(staged.files.map(({ folder }) => folder)).toEqual(['day=1969-12-31', 'day=2019-11-30']);

    const changed = await stage(spark, [{ ...ROWS[2], ID: 4 }, ROWS[1], ROWS[0]]);
    expect(new Set(changed.days.keys())).toEqual(new Set(expected.days.keys()));
    expect(changed.days.get(18230)).toEqual(staged.days.get(18230));
    expect(changed.days.get(-1)).not.toEqual(staged.days.get(-1));
    await expect(stage(spark, [{ ...ROWS[0], ID: null }])).rejects.toThrow(
      '"id" to bq://p.d.t: it is required',
    );
  });

  test('with no staging, rows pass through this machine both ways', async () => {
    const table = `${bigquery.newDataset()}.t`;
    const warnings = [];
    await numbers(spark, 3).writeBigQuery(table, { onWarning: (words) => warnings.push(words) });
    expect(warnings).toEqual([expect.stringContaining('pass through this machine')]);
    expect(await sortedRows(spark.read(table))).toEqual([{ n: 0n }, { n: 1n }, { n: 2n }]);
  });

  test('a large table is exported, and the cluster is told to read the export', async () => {
    const table = `${bigquery.newDataset()}.t`;
    await numbers(local, 100_000).writeBigQuery(table);
    const remote = `sc://127.0.0.1:${await freePort()}`;
    const engine = testEngine({ ...bigquery.engineOptions({ staging: bigquery.staging }), remote });
    const scripts = [];
    engine.on('plan', (script) => scripts.push(script));
    await expect(engine.read(table).toArray()).rejects.toMatchObject({
      code: 'REMOTE_UNAVAILABLE',
    });
    expect(scripts).toEqual([
      expect.stringContaining(`USING parquet OPTIONS ('path' '${bigquery.staging}/`),
    ]);
    await expect(engine.read(table).explain()).rejects.toThrow('A script that reads bigquery');
  });
});
