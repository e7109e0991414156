import { withoutSecrets } from '../../engine/analysis/describe.js';
import type { RunRecord, WrittenFile } from '../../engine/analysis/record.js';
import type { WriteSummary } from '../../engine/frame/outputs.js';
import { formatBytes, formatCount, formatInteger } from '../../engine/quantities.js';
import { type Content, type Html, html } from '../page/html.js';

const MOST_OUTPUTS = 100;
const MOST_FILES = 200;

/** What was committed, with the files of each table, and where bad rows went. */
export function outputList({ actions }: RunRecord): Content {
  const writes = actions.flatMap(({ writes, files }) =>
    writes.map((write) => ({ write, files: files.get(write.path) ?? [] })),
  );
  const rejects = [...new Set(actions.flatMap((action) => action.rejects))];
  if (writes.length + rejects.length === 0) return undefined;
  const more = writes.length - MOST_OUTPUTS;
  return html`<section>
    <h2>Written</h2>
    <div class="card outputs">
      ${writes.slice(0, MOST_OUTPUTS).map(({ write, files }) => output(write, files, writes.length === 1 && files.length <= 12))}
      ${more > 0 && html`<div class="muted">And ${formatCount(more, 'more output')}.</div>`}
      ${rejects.slice(0, MOST_OUTPUTS).map((path) => html`<div class="output"><code>${withoutSecrets(path)}</code><span class="muted">rejected rows</span></div>`)}
    </div>
  </section>`;
}

function output(write: WriteSummary, files: readonly WrittenFile[], isOpen: boolean): Html {
  const facts = [
    formatCount(write.rows, 'row'),
    write.partitions > 0 && formatCount(write.partitions, 'partition'),
    write.files > 0 && `${formatCount(write.files, 'file')}, ${formatBytes(write.bytes)}`,
    write.filesRemoved > 0 && `${formatCount(write.filesRemoved, 'old file')} removed`,
  ];
  const line = html`<code>${withoutSecrets(write.path)}</code
    ><span class="muted">${facts.filter(Boolean).join(' · ')}</span>`;
  if (files.length === 0) return html`<div class="output">${line}</div>`;
  const rows = files.slice(0, MOST_FILES).map(
    ({ path, rows, bytes }) =>
      html`<tr>
        <td><code>${path}</code></td>
        <td class="number">${formatInteger(rows)}</td>
        <td class="number">${formatBytes(bytes)}</td>
      </tr>`,
  );
  return html`<details ${isOpen && 'open'}>
    <summary class="output">${line}</summary>
    <table>
      <thead>
        <tr>
          <th>File</th>
          <th class="number">Rows</th>
          <th class="number">Size</th>
        </tr>
      </thead>
      <tbody>
        ${rows}
      </tbody>
    </table>
    ${files.length > MOST_FILES && html`<p class="muted">And ${formatCount(files.length - MOST_FILES, 'more file')}.</p>`}
  </details>`;
}
