// A plan drawn from its inputs down to its outputs. Dagre places the operators. They are HTML, so
// that their text wraps, and lie at percentages of the width, so that the graph fits its frame.
import { Graph, layout } from '@dagrejs/dagre';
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

/** In pixels. The heights agree with the style sheet. */
const BOX = { width: 200, frame: 42, line: 17, figures: 22 };
const GAP = { across: 10, down: 26 };
/** How far the graph may shrink before it scrolls, and grow to fill its frame. */
const SCALE = { least: 0.68, most: 2.2 };
const CHARACTERS_IN_A_LINE = 38;

interface Point {
  readonly x: number;
  readonly y: number;
}

export interface PlanGraph {
  readonly drawing: Html;
  /** Whether there is room for something beside it. */
  readonly isNarrow: boolean;
}

export function planGraph(action: ActionRecord, labels: Labels): PlanGraph {
  const operators = operatorsOf(action);
  const graph = new Graph().setGraph({ nodesep: GAP.across, ranksep: GAP.down, edgesep: 4 });
  for (const operator of operators) {
    graph.setNode(labels.anchorOf(operator), {
      width: BOX.width,
      height: heightOf(operator, action),
    });
    for (const input of operator.inputs)
      graph.setEdge(labels.anchorOf(input), labels.anchorOf(operator), {});
  }
  layout(graph);
  const { width, height } = graph.graph() as { width: number; height: number };
  const placeOf = (operator: OperatorRecord): Point & { height: number } =>
    graph.node(labels.anchorOf(operator));

  // Dagre is as likely to put the outputs in reverse.
  if (placeOf(action.outputs[0]!).x > placeOf(action.outputs.at(-1)!).x) {
    for (const name of graph.nodes()) graph.node(name).x = width - graph.node(name).x;
  }

  const mostRows = operators.reduce((most, { rows }) => Math.max(most, rows), 1);
  const edges = operators.flatMap((operator) =>
    operator.inputs.map((input) => {
      const [from, to] = [placeOf(input), placeOf(operator)];
      const path = curve(
        { x: from.x, y: from.y + from.height / 2 },
        { x: to.x, y: to.y - to.height / 2 - 5 },
      );
      const thickness = 1.5 + 3.5 * Math.sqrt(rowsLeaving(input) / mostRows);
      return html`<path d="${path}" stroke-width="${thickness.toFixed(1)}" />`;
    }),
  );
  const total = sumOf(operators, (operator) => operator.milliseconds);
  const across = (pixels: number): string => `${((100 * pixels) / width).toFixed(3)}%`;
  const boxes = operators.map((operator) => {
    const { x, y, height } = placeOf(operator);
    const place = `left: ${across(x - BOX.width / 2)}; width: ${across(BOX.width)}; top: ${y - height / 2}px; height: ${height}px`;
    return box(operator, place, total > 0 ? operator.milliseconds / total : 0, action, labels);
  });
  const size = `height: ${height}px; min-width: ${Math.round(width * SCALE.least)}px; max-width: ${Math.round(width * SCALE.most)}px`;
  return {
    isNarrow: width < 3 * BOX.width,
    drawing: html`<div
      class="scrolls graph-frame"
      data-centered
      tabindex="0"
      role="group"
      aria-label="The plan"
    >
      <div class="graph" style="${size}">
        <svg viewBox="0 0 ${width} ${height}" preserveAspectRatio="none" aria-hidden="true">
          ${edges}
        </svg>
        ${boxes}
      </div>
    </div>`,
  };
}

function rowsLeaving({ state, rows, inputs }: OperatorRecord): number {
  return state === 'merged' ? rowsLeaving(inputs[0]!) : rows;
}

/** Straight down, and then across in the gap above its end. */
function curve(from: Point, to: Point): string {
  const turn = Math.max(from.y, to.y - GAP.down);
  const middle = (turn + to.y) / 2;
  return `M${from.x},${from.y}V${turn}C${from.x},${middle + 4} ${to.x},${middle - 6} ${to.x},${to.y}`;
}

function linesOf(operator: OperatorRecord): number {
  return Math.min(Math.ceil(shortDetail(operator).length / CHARACTERS_IN_A_LINE), 2);
}

function heightOf(operator: OperatorRecord, action: ActionRecord): number {
  const lines = linesOf(operator) + notesOn(operator).length;
  return BOX.frame + lines * BOX.line + (figuresOf(operator, action) ? BOX.figures : 0);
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
    return `${nameOfSource(node.label)} (${facts.join(', ')})`;
  }
  const { detail } = describeOperator(operator);
  if (node.kind === 'limit' && node.offset === 0) return formatCount(node.count, 'row');
  if (node.kind === 'project' || node.kind === 'sort') return detail.slice(1, -1) || 'no columns';
  return detail.replace(/^\[(.*?)\] ((?:partition |order )?by \[.*)$/s, '$2: $1');
}

function figuresOf(operator: OperatorRecord, { remote }: ActionRecord): Content {
  const { rows, bytes, state } = operator;
  if (remote.length > 0 && !hasFigures(operator)) return undefined;
  if (state === 'merged') return html`<span class="muted">Run with the next</span>`;
  if (state === 'waiting') return html`<span class="muted">Not run</span>`;
  const size = Number.isNaN(bytes) ? 'undecoded' : bytes > 0 && formatBytes(Math.round(bytes));
  return html`<b>${formatCount(rows, 'row')}</b> <span class="muted">${size}</span>`;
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

function box(
  operator: OperatorRecord,
  place: string,
  share: number,
  action: ActionRecord,
  labels: Labels,
): Html {
  const { name, detail } = describeOperator(operator);
  const { node, state, inputs, milliseconds } = operator;
  const stages = stagesOf(action).filter((stage) => stage.operators.includes(operator));
  const figures = figuresOf(operator, action);
  const isIdle = state === 'waiting' && action.remote.length === 0;
  const classes = [
    'operator',
    isIdle ? 'idle' : state,
    node?.kind === 'persisted' && 'kept',
    inputs.length > 0 && 'fed',
  ];
  const time =
    hasFigures(operator) &&
    html`<span class="time" title="${formatPercent(share)} of the time of all operators"
      >${formatDuration(milliseconds)}</span
    >`;
  return html`<div
    class="${classes.filter(Boolean).join(' ')}"
    id="${labels.anchorOf(operator)}"
    style="${place}; --share: ${(100 * share).toFixed(1)}%"
  >
    <header><b>${name}</b>${badgeOf(operator, labels)}${time}</header>
    <code title="${detail}" style="--lines: ${linesOf(operator)}">${shortDetail(operator)}</code>
    ${notesOn(operator).map((note) => html`<p class="note">${note}</p>`)}
    ${
      figures &&
      html`<div class="amounts">
        <p>${figures}</p>
        <p class="chips">${stages.slice(0, 4).map((stage) => labels.chipOf(stage))}</p>
      </div>`
    }
  </div>`;
}
