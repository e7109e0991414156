import { onTestFinished } from 'vitest';
import { startBigQuery } from '../../../scripts/services/bigquery/server.js';
import { SERVERS } from '../places.js';

export default async () => {
  const { endpoint, stop } = await startBigQuery(SERVERS);
  onTestFinished(stop);
  return { env: { BIGQUERY_EMULATOR_HOST: endpoint } };
};
