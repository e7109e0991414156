import { describeOperator, hasFigures, notesOn } from '../../engine/analysis/describe.js';
import {
  type ActionRecord,
  type OperatorRecord,
  operatorsOf,
} from '../../engine/analysis/record.js';
import { sumOf } from '../../engine/analysis/totals.js';
import {
  formatBytes,
  formatCount,
  formatDuration,
  formatPercent,
} from '../../engine/quantities.js';
import { type Content, type Html, html } from '../page/html.js';
import { type Labels, lastName, nameOfSource, stagesOf } from './labels.js';

/** In pixels, as the style sheet has them. */
const HEIGHTS = { frame: 46, line: 17 };
const MOST_CHIPS = 3;

/** The boxes of one action's graph. The layout needs their heights before they are drawn. */
export class OperatorBoxes {
  private readonly totalTime: number;
  /** In a plan that branches boxes may be narrow, so their figures get two lines. */
  private readonly mayBeNarrow: boolean;

  constructor(
    private readonly action: ActionRecord,
    private readonly labels: Labels,
  ) {
    const operators = operatorsOf(action);
    this.totalTime = sumOf(operators, (operator) => operator.milliseconds);
    this.mayBeNarrow =
      action.outputs.length > 1 || operators.some(({ inputs }) => inputs.length > 1);
  }

  heightOf(operator: OperatorRecord): number {
    const lines =
      this.detailLines(operator) + notesOn(operator).length + this.figureLines(operator).length;
    return HEIGHTS.frame + lines * HEIGHTS.line;
  }

  /** `place` is the style that positions it. */
  draw(operator: OperatorRecord, place: string): Html {
    const { name, detail } = describeOperator(operator);
    const { node, state, inputs } = operator;
    const isIdle = state === 'waiting' && this.action.remote.length === 0;
    const classes = [
      'operator',
      isIdle ? 'idle' : state,
      node?.kind === 'persisted' && 'kept',
      inputs.length > 0 && 'fed',
    ];
    return html`<div
      class="${classes.filter(Boolean).join(' ')}"
      id="${this.labels.anchorOf(operator)}"
      style="${place}; --share: ${(100 * this.shareOf(operator)).toFixed(1)}%"
    >
      <header>
        <b>${name}</b>${badgeOf(operator, this.labels)}${!this.mayBeNarrow && this.timeOf(operator)}
      </header>
      <code title="${detail}" style="--lines: ${this.detailLines(operator)}"
        >${shortDetail(operator)}</code
      >
      ${notesOn(operator).map((note) => html`<p class="note">${note}</p>`)}
      ${this.figureLines(operator).map((line) => html`<div class="amounts">${line}</div>`)}
    </div>`;
  }

  private detailLines(operator: OperatorRecord): number {
    return Math.min(Math.ceil(shortDetail(operator).length / (this.mayBeNarrow ? 18 : 42)), 2);
  }

  private figureLines(operator: OperatorRecord): Html[] {
    const { state, bytes } = operator;
    if (this.action.remote.length > 0 && !hasFigures(operator)) return [];
    if (state === 'merged') return [html`<p class="muted">Run with the next</p>`];
    if (state === 'waiting') return [html`<p class="muted">Not run</p>`];
    const stages = stagesOf(this.action).filter(({ operators }) => operators.includes(operator));
    const chips = html`<p class="chips">
      ${stages.slice(0, MOST_CHIPS).map((stage) => this.labels.chipOf(stage))}
    </p>`;
    const rows = html`<b>${formatCount(operator.rows, 'row')}</b>`;
    const size = html`<span class="muted"
      >${Number.isNaN(bytes) ? 'undecoded' : bytes > 0 && formatBytes(Math.round(bytes))}</span
    >`;
    return this.mayBeNarrow
      ? [
          html`<p>${rows}</p>
            ${chips}`,
          html`<p>${size}</p>
            ${this.timeOf(operator)}`,
        ]
      : [
          html`<p>${rows} ${size}</p>
            ${chips}`,
        ];
  }

  private shareOf({ milliseconds }: OperatorRecord): number {
    return this.totalTime > 0 ? milliseconds / this.totalTime : 0;
  }

  private timeOf(operator: OperatorRecord): Content {
    const share = `${formatPercent(this.shareOf(operator))} of the time of all operators`;
    return (
      hasFigures(operator) &&
      html`<span class="time" title="${share}">${formatDuration(operator.milliseconds)}</span>`
    );
  }
}

/** What fits in a box, with the most telling part first. The table below the graph has the rest. */
function shortDetail(operator: OperatorRecord): string {
  const { node, target } = operator;
  if (!node) return target ? lastName(target.path) : '';
  if (node.kind === 'persisted')
    return `${node.level}, ${formatCount(node.schema.length, 'column')}`;
  if (node.kind === 'scan') {
    const [, format, files] = /^(\S+) .*\((\d+ files?)\)$/s.exec(node.label) ?? [];
    const facts = [format, files, formatCount(node.schema.length, 'column')].filter(Boolean);
    const name = nameOfSource(node.label);
    return files ? `${name} (${facts.join(', ')})` : [name, ...facts].join(', ');
  }
  const { detail } = describeOperator(operator);
  if (node.kind === 'limit' && node.offset === 0) return formatCount(node.count, 'row');
  if (node.kind === 'project' || node.kind === 'sort') return detail.slice(1, -1) || 'no columns';
  return detail.replace(/^\[(.*?)\] ((?:partition |order )?by \[.*)$/s, '$2: $1');
}

export function badgeOf(operator: OperatorRecord, labels: Labels): Content {
  const badge = (tone: string, word: string): Html =>
    html`<span class="badge ${tone}">${word}</span>`;
  if (operator.state === 'failed') return badge('bad', 'failed');
  if (operator.state === 'stopped') return badge('', 'partial');
  if (operator.node?.kind === 'persisted' && operator.state === 'ran')
    return badge('good', operator.inputs.length > 0 ? 'stored' : 'cached');
  return labels.hasAdviceOn(operator) && badge('warning', 'advice');
}
