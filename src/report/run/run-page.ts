import { withoutSecrets } from '../../engine/analysis/describe.js';
import type { RunRecord } from '../../engine/analysis/record.js';
import { sumOf, totalsOf } from '../../engine/analysis/totals.js';
import { HeddleError } from '../../engine/errors.js';
import {
  formatBudget,
  formatBytes,
  formatCount,
  formatDuration,
  formatInteger,
  formatPercent,
} from '../../engine/quantities.js';
import { type Figure, figures } from '../page/figures.js';
import { type Content, type Html, html } from '../page/html.js';
import { renderPage } from '../page/page.js';
import { Labels } from './labels.js';
import { outputList } from './outputs.js';
import { STYLES } from './styles.js';
import { timeline } from './timeline.js';

export interface Wording {
  readonly title: string;
  /** The text of the query, if the run is one. */
  readonly query?: string | undefined;
  /** Changes an error or a warning, as the command does to name flags in place of options. */
  readonly reword: (message: string) => string;
}

const TONES = { succeeded: 'good', failed: 'bad', aborted: 'warning', unfinished: '' } as const;
const MOST_NOTICES = 20;

export async function runPage(run: RunRecord, { title, query, reword }: Wording): Promise<string> {
  // The layout library is needed only once the run is over.
  const { actionCards } = await import('./actions.js');
  const labels = new Labels(run);
  const engines = new Set(
    run.actions.flatMap(({ remote }) => remote.map(({ engine }) => withoutSecrets(engine))),
  );
  const facts = [
    formatCount(run.actions.length, 'action'),
    ...(engines.size > 0 ? engines : [formatCount(run.threads, 'thread')]),
  ];
  const body = html`${heading(title, run.outcome, run.began, facts)}
  ${query && html`<pre class="card query">${withoutSecrets(query.trim())}</pre>`}
  ${failure(run, reword)} ${figures(headlineFigures(run, engines.size > 0))}
  ${notices(run, labels, reword)} ${run.actions.length > 0 && timeline(run, labels)}
  ${actionCards(run, labels)} ${outputList(run)}`;
  return renderPage({ title: `${title} · run report`, body, styles: STYLES });
}

export function unfinishedPage(title: string, began: Date): string {
  const body = html`${heading(title, 'unfinished', began, [])}
    <section class="card">
      The report will replace this page when the run ends. If the run is over, its process was
      killed.
    </section>`;
  return renderPage({ title: `${title} · run report`, body, styles: STYLES });
}

function heading(
  title: string,
  outcome: keyof typeof TONES,
  began: Date,
  facts: readonly string[],
): Html {
  const time = `${began.toISOString().slice(0, 19).replace('T', ' ')} UTC`;
  return html`<header class="heading">
    <p class="eyebrow">Run report</p>
    <h1>${title} <span class="badge ${TONES[outcome]}">${outcome}</span></h1>
    <p class="muted">
      ${[time, ...facts].map((fact, at) => html`${at > 0 && ' · '}<span>${fact}</span>`)}
    </p>
  </header>`;
}

function messageOf(error: unknown): string {
  return error instanceof Error
    ? error.message
    : typeof error === 'string'
      ? error
      : 'Something other than an error was thrown.';
}

function failure({ outcome, error }: RunRecord, reword: Wording['reword']): Content {
  if (outcome === 'succeeded') return undefined;
  const name =
    error instanceof HeddleError
      ? (error as HeddleError).code
      : error instanceof Error
        ? error.name
        : 'Error';
  return html`<div class="card failure ${TONES[outcome]}" role="alert">
    <h3><code>${name}</code></h3>
    <p class="message">${withoutSecrets(reword(messageOf(error)))}</p>
  </div>`;
}

function headlineFigures(run: RunRecord, isRemote: boolean): Figure[] {
  const totals = totalsOf(run.actions);
  const { rowsRead, rowsRejected, bytesSpilled, filesSkipped, filesWritten } = totals;
  const tasks = run.actions.flatMap(({ stages }) => stages.flatMap((stage) => stage.tasks));
  const time = { name: 'Time', value: formatDuration(run.milliseconds) };
  const files = `${formatCount(filesWritten, 'file')}, ${formatBytes(totals.bytesWritten)}`;
  const written = {
    name: 'Rows written',
    value: formatInteger(totals.rowsWritten),
    note: filesWritten > 0 ? files : undefined,
  };
  const memory = { name: 'Peak memory', value: formatBytes(run.peakMemory) };
  // What another engine skipped and spilled is not known, which is not the same as none.
  if (isRemote)
    return [
      time,
      { name: 'Rows read', value: formatInteger(rowsRead) },
      written,
      { ...memory, note: 'of this process' },
    ];
  const morsels = sumOf(tasks, (task) => task.morsels);
  return [
    { ...time, note: `${formatCount(tasks.length, 'task')}, ${formatCount(morsels, 'morsel')}` },
    {
      name: 'Rows read',
      value: formatInteger(rowsRead),
      note: [
        totals.bytesRead > 0 && formatBytes(totals.bytesRead),
        totals.scans > 1 && `${totals.scans} scans`,
      ]
        .filter(Boolean)
        .join(', '),
    },
    written,
    { ...memory, note: `budget ${formatBudget(run.memoryBudget)}` },
    { name: 'Row groups skipped', value: formatInteger(totals.rowGroupsSkipped) },
    { name: 'Files skipped', value: formatInteger(filesSkipped) },
    rowsRejected > 0
      ? {
          name: 'Rows rejected',
          value: formatInteger(rowsRejected),
          note: `${formatPercent(rowsRejected / rowsRead)} of those read`,
          tone: 'warning',
        }
      : { name: 'Rows rejected', value: '0' },
    bytesSpilled > 0
      ? { name: 'Spilled to disk', value: formatBytes(bytesSpilled), tone: 'warning' }
      : { name: 'Spilled to disk', value: 'None' },
  ];
}

/** Advice, warnings, and the errors of actions that the run survived. */
function notices(run: RunRecord, labels: Labels, reword: Wording['reword']): Content {
  const advice = labels.advice
    .slice(0, MOST_NOTICES)
    .map(({ title, finding, remedy, operators: [operator] }) => {
      const words = reword(remedy)
        .split(/`([^`]+)`|(--[\w-]+)/)
        .map((part, at) => (part && at % 3 > 0 ? html`<code>${part}</code>` : part));
      return html`<li>
        <header>
          <h3>${title}</h3>
          ${operator && html`<a href="#${labels.anchorOf(operator)}">Show in the plan</a>`}
        </header>
        <p>${finding}</p>
        <p class="muted">${words}</p>
      </li>`;
    });
  const survived = run.actions.flatMap(({ outcome, error }, at) =>
    outcome === 'failed' && error !== run.error
      ? `Action ${at + 1} failed: ${messageOf(error)}`
      : [],
  );
  const messages = [...new Set(run.actions.flatMap((action) => action.warnings)), ...survived];
  const warnings = messages
    .slice(0, MOST_NOTICES)
    .map((message) => html`<li class="message">${withoutSecrets(reword(message))}</li>`);
  const more = messages.length - warnings.length;
  return [
    advice.length > 0 &&
      html`<section>
        <h2>Advice</h2>
        <ul class="card notices">
          ${advice}
        </ul>
      </section>`,
    warnings.length > 0 &&
      html`<section>
        <h2>Warnings</h2>
        <ul class="card notices">
          ${warnings}${more > 0 && html`<li class="muted">And ${formatInteger(more)} more.</li>`}
        </ul>
      </section>`,
  ];
}
