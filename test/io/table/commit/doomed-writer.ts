// Commits until it is killed. Input n adds the id n to `log`, and rewrites `all` with every id so far.
import { mkdirSync, readdirSync, writeFileSync, writeSync } from 'node:fs';
import { basename } from 'node:path';
import { findNewFiles } from '../../../../src/io/table/commit/increment.js';
import { contextFor, write } from '../write/in-process.js';

const [folder, ...names] = process.argv.slice(2);
const input = `${folder}/in`;
const output = names.map((name) => `${folder}/${name}`);
mkdirSync(input, { recursive: true });

for (let round = 0; ; round++) {
  const increment = await findNewFiles([input], { output }, contextFor());
  const count = readdirSync(input).length;
  if (round === 0) writeSync(1, '0\n');
  if (increment.files.length > 0) {
    const tables = {
      log: { mode: 'append', ids: increment.files.map((file) => Number(basename(file))) },
      all: { mode: 'overwrite', ids: [...Array(count).keys()], partitionBy: ['part'] },
    };
    await write(names.map((name, at) => ({ path: output[at], increment, ...tables[name] })));
    writeSync(1, `${count}\n`);
  }
  writeFileSync(`${input}/${count}`, '');
}
