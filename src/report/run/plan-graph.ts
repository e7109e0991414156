// A plan drawn from its inputs down to its outputs. Dagre places the operators. They are HTML, so
// that their text wraps, and lie at percentages of the width, so that the graph fits its frame.
import { Graph, layout } from '@dagrejs/dagre';
import {
  type ActionRecord,
  type OperatorRecord,
  operatorsOf,
} from '../../engine/analysis/record.js';
import { type Html, html } from '../page/html.js';
import type { Labels } from './labels.js';
import { OperatorBoxes } from './operator-box.js';

/** In pixels. */
const BOX_WIDTH = 200;
const GAP = { across: 10, down: 26 };
/** How far the graph may grow to fill its frame, and shrink before it scrolls. */
const SCALE = { most: 2.2, least: 0.76, leastOfWide: 0.68 };

interface Point {
  readonly x: number;
  readonly y: number;
}

interface Place {
  x: number;
  y: number;
  height: number;
}

interface PlanGraph {
  readonly drawing: Html;
  /** Whether there is room for something beside it. */
  readonly isNarrow: boolean;
}

export function planGraph(action: ActionRecord, labels: Labels): PlanGraph {
  const operators = operatorsOf(action);
  const boxes = new OperatorBoxes(action, labels);
  const graph = new Graph().setGraph({ nodesep: GAP.across, ranksep: GAP.down, edgesep: 4 });
  for (const operator of operators) {
    graph.setNode(labels.anchorOf(operator), {
      width: BOX_WIDTH,
      height: boxes.heightOf(operator),
    });
    for (const input of operator.inputs)
      graph.setEdge(labels.anchorOf(input), labels.anchorOf(operator), {});
  }
  layout(graph);
  const placeOf = (operator: OperatorRecord): Place => graph.node(labels.anchorOf(operator));
  // Boxes that stand side by side get the same height, as their row has room for.
  const places = operators.map(placeOf);
  for (const place of places) {
    place.height = Math.max(...places.map(({ y, height }) => (y === place.y ? height : 0)));
  }
  const { width, height } = graph.graph() as { width: number; height: number };

  // Dagre is as likely to put the outputs in reverse.
  if (placeOf(action.outputs[0]!).x > placeOf(action.outputs.at(-1)!).x) {
    for (const place of places) place.x = width - place.x;
  }

  const mostRows = operators.reduce((most, { rows }) => Math.max(most, rows), 1);
  const edges = operators.flatMap((operator) =>
    operator.inputs.map((input) => {
      const [from, to] = [placeOf(input), placeOf(operator)];
      const path = curve(
        { x: from.x, y: from.y + from.height / 2 },
        { x: to.x, y: to.y - to.height / 2 - 5 },
      );
      const thickness = 1.5 + 2.5 * Math.sqrt(rowsLeaving(input) / mostRows);
      return html`<path d="${path}" stroke-width="${thickness.toFixed(1)}" />`;
    }),
  );

  const across = (pixels: number): string => `${((100 * pixels) / width).toFixed(3)}%`;
  const drawn = operators.map((operator) => {
    const { x, y, height } = placeOf(operator);
    const place = `left: ${across(x - BOX_WIDTH / 2)}; width: ${across(BOX_WIDTH)}; top: ${y - height / 2}px; height: ${height}px`;
    return boxes.draw(operator, place);
  });
  const least = width > 6 * BOX_WIDTH ? SCALE.leastOfWide : SCALE.least;
  const size = `height: ${height}px; min-width: ${Math.round(width * least)}px; max-width: ${Math.round(width * SCALE.most)}px`;
  return {
    isNarrow: width < 3 * BOX_WIDTH,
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
        ${drawn}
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
