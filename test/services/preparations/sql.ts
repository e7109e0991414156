import { Glue } from '@aws-sdk/client-glue';
import { productRanks } from '../../../src/index.js';
import { testEngine } from '../../support/engine.js';
import { SERVERS } from '../places.js';

export default async ({ folder }) => {
  const engine = testEngine({ threads: 1, stores: { s3: { endpoint: SERVERS.s3 } } });
  await productRanks(engine, { input: `${folder}/events.csv`, output: 's3://shop/ranks' });
  const glue = new Glue({ endpoint: SERVERS.s3 });
  await glue.createDatabase({ DatabaseInput: { Name: 'shop' } });
  glue.destroy();
};
