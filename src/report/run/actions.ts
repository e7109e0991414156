import {
  describeOperator,
  describeStage,
  hasFigures,
  notesOn,
  withoutSecrets,
} from '../../engine/analysis/describe.js';
import {
  type ActionRecord,
  type OperatorRecord,
  type RunRecord,
  type StageRecord,
  operatorsOf,
} from '../../engine/analysis/record.js';
import { durationOf, sumOf } from '../../engine/analysis/totals.js';
import {
  formatBytes,
  formatCount,
  formatDuration,
  formatInteger,
} from '../../engine/quantities.js';
import { type Content, type Html, html } from '../page/html.js';
import { type Labels, nameOfAction, stagesOf } from './labels.js';
import { badgeOf } from './operator-box.js';
import { planGraph } from './plan-graph.js';

/** A program may run thousands of actions, and a generated plan have thousands of operators. */
const MOST_ACTIONS = 40;
const MOST_OPEN = 4;
const MOST_DRAWN_OPERATORS = 200;
const MOST_LISTED_STAGES = 60;

/** A card for each action that ran a plan. Those that failed or took longest start open. */
export function actionCards({ actions }: RunRecord, labels: Labels): Content {
  const planned = actions.filter(({ outputs, remote }) => outputs.length + remote.length > 0);
  if (planned.length === 0) return undefined;
  const ranked = planned
    .toSorted((left, right) => weightOf(right) - weightOf(left))
    .slice(0, MOST_ACTIONS);
  const heaviest = ranked.find(({ outcome }) => outcome !== 'failed') ?? ranked[0]!;
  const open = ranked
    .slice(0, MOST_OPEN)
    .filter((action) => weightOf(action) >= weightOf(heaviest) / 5);
  const cards = actions.map(
    (action, at) => ranked.includes(action) && card(action, at + 1, open.includes(action), labels),
  );
  return html`<section>
    <h2>${planned.length === 1 ? 'Plan' : 'Plans'}</h2>
    <p class="lead">
      ${planned.length > ranked.length && `These are the slowest ${ranked.length} of ${formatCount(planned.length, 'plan')}.`}
      ${planned.some(({ stages }) => stages.length > 0) && 'Each operator shows the rows and bytes that it gave, and its own time summed over the threads.'}
    </p>
    ${cards}
  </section>`;
}

/** Actions that run side by side wait for one another, so it is their own work that counts. */
function weightOf(action: ActionRecord): number {
  if (action.outcome === 'failed') return Number.MAX_VALUE;
  if (action.remote.length > 0) return action.end - action.start;
  return sumOf(operatorsOf(action), (operator) => operator.milliseconds);
}

function card(action: ActionRecord, number: number, isOpen: boolean, labels: Labels): Html {
  const { outcome, start, end, remote } = action;
  const operators = operatorsOf(action);
  const graph =
    operators.length > 0 && operators.length <= MOST_DRAWN_OPERATORS
      ? planGraph(action, labels)
      : undefined;
  const elsewhere = remote.map(
    ({ engine, statement }) =>
      html`<h3>Run by ${withoutSecrets(engine)}</h3>
        <p class="muted">The figures of its operators are kept there.</p>
        ${statement && script(withoutSecrets(statement))}`,
  );
  return html`<details class="card action" ${isOpen && 'open'}>
    <summary>
      <span class="muted">Action ${number}</span><b>${nameOfAction(action)}</b>
      ${outcome !== 'succeeded' && html`<span class="badge ${outcome === 'failed' ? 'bad' : 'warning'}">${outcome}</span>`}
      <span class="time">${formatDuration(end - start)}</span>
    </summary>
    <div class="parts ${graph?.isNarrow && 'side-by-side'}">
      ${graph?.drawing}
      <div class="aside">${stageList(stagesOf(action), labels)}${elsewhere}</div>
    </div>
    ${operators.length > 0 && operatorTable(operators, !graph, labels)}
  </details>`;
}

/** The settings that every script starts with are folded away, so that the query comes first. */
function script(text: string): Html {
  const [settings] = /^(SET .*\n+)*/.exec(text)!;
  const folded = html`<details class="more">
    <summary>Session settings</summary>
    <pre>${settings.trim()}</pre>
  </details>`;
  return html`<pre>${text.slice(settings.length)}</pre>
    ${settings && folded}`;
}

function stageList(stages: readonly StageRecord[], labels: Labels): Content {
  if (stages.length === 0) return undefined;
  const longest = stages.reduce(
    (most, stage) => Math.max(most, durationOf(stage)),
    Number.MIN_VALUE,
  );
  const items = stages.slice(0, MOST_LISTED_STAGES).map((stage) => {
    const { tasks, operators, rowsIn, rowsOut, bytesSpilled } = stage;
    const rows =
      operators.length > 0 && ` · ${formatCount(rowsIn, 'row')} in, ${formatInteger(rowsOut)} out`;
    return html`<li>
      ${labels.chipOf(stage)}<b>${describeStage(stage)}</b
      ><span class="time">${formatDuration(durationOf(stage))}</span>
      <p class="muted">
        ${formatCount(tasks.length, 'task')}${rows}
        ${bytesSpilled > 0 && html`<span class="badge warning">${formatBytes(bytesSpilled)} spilled</span>`}
      </p>
      <i
        style="width: ${((100 * durationOf(stage)) / longest).toFixed(1)}%; background: ${labels.colourOf(stage)}"
      ></i>
    </li>`;
  });
  const more = stages.length - items.length;
  return html`<h3>Stages</h3>
    <ol class="stages">
      ${items}
    </ol>
    ${more > 0 && html`<p class="muted">And ${formatInteger(more)} more.</p>`}`;
}

function operatorTable(
  operators: readonly OperatorRecord[],
  isOpen: boolean,
  labels: Labels,
): Html {
  const rows = operators.map((operator) => {
    const { name, detail } = describeOperator(operator);
    const { rows, bytes, milliseconds } = operator;
    const figures = hasFigures(operator)
      ? [
          formatInteger(rows),
          bytes > 0 ? formatBytes(Math.round(bytes)) : '',
          formatDuration(milliseconds),
        ]
      : ['', '', ''];
    return html`<tr>
      <td>
        <b>${name}</b> ${badgeOf(operator, labels)} <code>${detail}</code>
        <span class="muted">${notesOn(operator).join(', ')}</span>
      </td>
      ${figures.map((figure) => html`<td class="number">${figure}</td>`)}
    </tr>`;
  });
  return html`<details class="more" ${isOpen && 'open'}>
    <summary>Every operator in full</summary>
    <div class="scrolls">
      <table class="operators">
        <thead>
          <tr>
            <th>Operator</th>
            <th class="number">Rows</th>
            <th class="number">Bytes</th>
            <th class="number">Time</th>
          </tr>
        </thead>
        <tbody>
          ${rows}
        </tbody>
      </table>
    </div>
  </details>`;
}
