import { randomUUID } from 'node:crypto';
import { afterAll, beforeEach } from 'vitest';
import { startBigQuery } from '../../scripts/services/bigquery/server.js';
import { startProxy } from '../../scripts/services/proxy.js';
import { createBucket } from '../../scripts/services/servers.js';
import { storeFor } from '../../src/io/storage/stores.js';
import { SERVERS } from './places.js';

/**
 * A fake BigQuery for all the tests of a file, behind a proxy for `failNext`. Before each test its
 * faults and its list of requests are cleared, and it has no limit on the rate of loads.
 */
export async function sharedBigQuery() {
  const { endpoint, warehouse, jobs, stop } = await startBigQuery(SERVERS);
  const proxy = await startProxy(endpoint);
  const bucket = `test-${randomUUID()}`;
  await createBucket('gcs', SERVERS.gcs, bucket);
  const staging = `gs://${bucket}/staging`;
  const stores = { gcs: { endpoint: SERVERS.gcs } };
  const store = await storeFor(staging, { connectors: { stores } });
  beforeEach(() => {
    proxy.faultFor = jobs.failureFor = () => undefined;
    proxy.requests.length = 0;
    jobs.quotas = { rate: Infinity };
  });
  afterAll(async () => {
    await proxy.stop();
    await stop();
  });
  const nameIn = (address) => address.slice('bq://'.length);
  /** Runs DuckDB's SQL, in which a table is `"project.dataset.table"`. The rows are plain JSON. */
  const sql = (text) =>
    warehouse.inTurn(async () => (await warehouse.duckdb.runAndReadAll(text)).getRowObjectsJson());
  return {
    proxy,
    jobs,
    warehouse,
    staging,
    sql,
    /** The options of an engine that uses it. */
    engineOptions: (bigquery = {}) => ({
      stores,
      bigquery: { endpoint: proxy.endpoint, loadsPerSecond: 10_000, ...bigquery },
    }),
    /** Leads a command to it. */
    environment: { BIGQUERY_EMULATOR_HOST: proxy.endpoint, STORAGE_EMULATOR_HOST: SERVERS.gcs },
    /** The address of a dataset that no other test uses. */
    newDataset: () => `bq://test-project.d${randomUUID().slice(0, 8)}`,
    /** A table's `fields`, `timePartitioning` and `clustering`, if it exists. */
    table: (address) => warehouse.tables.get(nameIn(address)),
    /** A table's rows, with any `_PARTITIONTIME`, sorted and without Heddle having read them. */
    rows: (address, columns = '*') =>
      sql(`SELECT ${columns} FROM "${nameIn(address)}" ORDER BY ALL`),
    /** The jobs that name a table or a dataset. */
    jobsOf: (address) =>
      [...jobs.all.values()].filter(({ configuration }) => {
        const { projectId, datasetId, tableId } = configuration.load?.destinationTable ?? {};
        return (configuration.query?.query ?? `${projectId}.${datasetId}.${tableId}`).includes(
          nameIn(address),
        );
      }),
    stagedFiles: () => store.list(staging),
  };
}

/** A frame of the int32 `id` and the timestamp `time`, from pairs of them. */
export function events(engine, rows) {
  return engine.fromRows(
    rows.map(([id, time]) => ({ id, time: time && new Date(time) })),
    { schema: { id: 'int32', time: 'timestamp' } },
  );
}
