// `npm run api` writes the files that describe the public API, from the build in `dist/`.
// With `--check` it writes nothing, and fails if one of them is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { exportedEntries } from './entries.js';
import { faultsInExamples } from './examples.js';
import { extractApi } from './extract.js';
import { renderHelp } from './help.js';
import { renderReference } from './reference.js';
import { brokenRules } from './rules.js';

const { report, declarations } = extractApi();
const entries = exportedEntries(declarations);
const faults = [...brokenRules(declarations, entries), ...faultsInExamples(entries)];

const files = {
  'api/heddle.api.md': report,
  'api/command-line.txt': renderHelp(),
  'docs/api.md': renderReference(entries),
};
for (const [path, text] of Object.entries(files)) {
  if (!process.argv.includes('--check')) writeFileSync(path, text);
  else if (!existsSync(path) || readFileSync(path, 'utf8') !== text) {
    faults.push(`${path} is out of date. Run "npm run api", and review what it changes.`);
  }
}

for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
