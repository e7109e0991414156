// Usage: npx tsx bench/page/write.ts [RESULTS]
// Writes a file of figures into the performance page: its tables, its chart and its copy of the file.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format } from 'prettier';
import { RESULTS_FILE } from '../inputs.js';
import { readResults } from '../results.js';
import { drawChart } from './chart.js';
import { fillPage } from './tables.js';

const PAGE = fileURLToPath(new URL('../../docs/performance', import.meta.url));

const results = readResults(process.argv[2] ?? RESULTS_FILE);
const page = fillPage(readFileSync(`${PAGE}.md`, 'utf8'), results);
writeFileSync(`${PAGE}.md`, await format(page, { parser: 'markdown' }));
writeFileSync(`${PAGE}.svg`, drawChart(results));
writeFileSync(
  `${PAGE}.json`,
  await format(JSON.stringify(results, null, 2), { parser: 'json', printWidth: 100 }),
);
