import { testEngine } from '../../support/engine.js';
import withBigQuery from './bigquery.js';

// The handlers only define things, so each example goes on to send its own an event.
const S3_EVENT = {
  Records: [
    {
      eventSource: 'aws:s3',
      eventName: 'ObjectCreated:Put',
      s3: { bucket: { name: 'shop' }, object: { key: 'events/2019.csv' } },
    },
  ],
};
const GCS_REQUEST = {
  method: 'POST',
  headers: { 'ce-type': 'google.cloud.storage.object.v1.finalized' },
  body: JSON.stringify({ bucket: 'shop', name: 'raw_streaming/orders.parquet' }),
};

const SENDING_EVENTS = {
  "'s3://shop/rejects/' },\n});": `'s3://shop/rejects/' } });
      const { rowsRead } = await handler(${JSON.stringify(S3_EVENT)});
      if (rowsRead !== 3000) process.exit(1);`,
  'createServer(listener).listen(process.env.PORT);': `
      const server = createServer(listener).listen(0, '127.0.0.1', async () => {
        const url = 'http://127.0.0.1:' + server.address().port;
        const reply = await fetch(url, ${JSON.stringify(GCS_REQUEST)});
        process.exit((await reply.json()).newFiles === 1 ? 0 : 1);
      });`,
};

export default async () => {
  const { env } = await withBigQuery();
  const engine = testEngine({ threads: 1, bigquery: { endpoint: env.BIGQUERY_EMULATOR_HOST } });
  const row = { id: 1n, attributes: '{"name":"A"}', client_timestamp: new Date(0) };
  await engine.fromRows([row]).writeBigQuery('bq://shop.raw.history', { partitionTime: true });
  return { env, replace: SENDING_EVENTS };
};
