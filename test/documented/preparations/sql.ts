import { mkdirSync, writeFileSync } from 'node:fs';
import { productRanks } from '../../../src/index.js';
import { testEngine } from '../../support/engine.js';

export default async ({ folder }) => {
  const engine = testEngine({ threads: 1 });
  await productRanks(engine, { input: `${folder}/events.csv`, output: `${folder}/out/ranks` });
  mkdirSync(`${folder}/logs`);
  writeFileSync(`${folder}/a.csv`, 'id,day\n1,2024-03-26\n');
  writeFileSync(`${folder}/logs/1.jsonl`, '{"id":1,"level":"info"}\n');
  writeFileSync(`${folder}/report.sql`, 'SELECT * FROM a JOIN b USING (id) WHERE day = :day');
};
