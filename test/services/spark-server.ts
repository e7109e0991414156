// The Spark Connect server that `npm run test:services` starts for the files named `spark*`.
// To use one that is running already, set HEDDLE_TEST_SPARK to its address.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Table, tableFromIPC } from 'apache-arrow';
import { isListening } from '../../scripts/services/servers.js';
import { parseAddress } from '../../src/io/spark/connect/address.js';
import { sql } from '../../src/io/spark/connect/protocol.js';
import { SparkSession } from '../../src/io/spark/connect/session.js';

const START_SECONDS = 110;

/** For `createEngine({ remote })`. There is none on a machine without Java. */
export const SPARK = process.env.HEDDLE_TEST_SPARK;

/** The server starts in the background, so every file waits for this first. */
export async function sparkStarted() {
  const deadline = Date.now() + START_SECONDS * 1000;
  while (!(await isListening(parseAddress(SPARK).port))) {
    const log = process.env.HEDDLE_TEST_SPARK_LOG;
    if (Date.now() > deadline) throw new Error(`No Spark:\n${log ? readFileSync(log) : SPARK}`);
    await sleep(200);
  }
}

/** A session with no engine. `run` gives the Arrow table of one statement. */
export async function openSpark(settings = {}) {
  await sparkStarted();
  const session = await SparkSession.open(parseAddress(SPARK), {
    'spark.sql.session.timeZone': 'UTC',
    ...settings,
  });
  return {
    async run(text) {
      const batches = [];
      for await (const { batch } of session.execute({ root: sql(text) })) {
        if (batch) batches.push(...tableFromIPC(batch.arrow).batches);
      }
      return new Table(batches);
    },
    close: () => session.close(),
  };
}
