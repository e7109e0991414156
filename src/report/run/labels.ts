import { type Advice, adviseOn } from '../../engine/analysis/advice.js';
import { withoutSecrets } from '../../engine/analysis/describe.js';
import {
  type ActionRecord,
  type OperatorRecord,
  type RunRecord,
  type StageRecord,
  operatorsOf,
} from '../../engine/analysis/record.js';
import { type Html, html } from '../page/html.js';

const COLOURS = 8;

/** The numbers, colours and anchors by which the parts of a page refer to one another. */
export class Labels {
  readonly advice: readonly Advice[];
  private readonly stages: Map<StageRecord, number>;
  private readonly operators: Map<OperatorRecord, number>;

  constructor(run: RunRecord) {
    this.advice = adviseOn(run);
    this.stages = numbered(run.actions.flatMap(stagesOf));
    this.operators = numbered(run.actions.flatMap(operatorsOf));
  }

  numberOf(stage: StageRecord): number {
    return this.stages.get(stage)!;
  }

  colourOf(stage: StageRecord): string {
    return `var(--series-${((this.numberOf(stage) - 1) % COLOURS) + 1})`;
  }

  chipOf(stage: StageRecord): Html {
    const number = this.numberOf(stage);
    return html`<span
      class="chip"
      title="Stage ${number}"
      style="background: ${this.colourOf(stage)}"
      >${number}</span
    >`;
  }

  anchorOf(operator: OperatorRecord): string {
    return `operator-${this.operators.get(operator)}`;
  }

  hasAdviceOn(operator: OperatorRecord): boolean {
    return this.advice.some(({ operators }) => operators.includes(operator));
  }
}

function numbered<Item>(items: readonly Item[]): Map<Item, number> {
  return new Map(items.map((item, at) => [item, at + 1]));
}

/** Leaves out one that was stopped before any of its tasks began. */
export function stagesOf(action: ActionRecord): StageRecord[] {
  return action.stages.filter(({ tasks }) => tasks.length > 0);
}

/** Such as `Write ranks`, or `Query events.csv and 1 more`. */
export function nameOfAction(action: ActionRecord): string {
  const { outputs, remote } = action;
  if (outputs.length === 0) return remote.length > 0 ? 'Run a statement' : 'Look at the files';
  const targets = outputs.flatMap(({ target }) => target ?? []);
  if (targets.length > 1) return `Write ${targets.length} outputs`;
  if (targets.length === 1) return `Write ${lastName(targets[0]!.path)}`;
  const [first = 'a cached frame', ...others] = new Set(
    operatorsOf(action).flatMap(({ node }) =>
      node?.kind === 'scan' ? nameOfSource(node.label) : [],
    ),
  );
  return `Query ${first}${others.length > 0 ? ` and ${others.length} more` : ''}`;
}

/** Of a label such as `csv /data/shop/events.csv (1 file)`, only `events.csv`. */
export function nameOfSource(label: string): string {
  const path = /^\S+ (.+?)( and \d+ more)? \(\d+ files?\)$/s.exec(label)?.[1];
  return path === undefined ? withoutSecrets(label) : lastName(path);
}

/** A pattern keeps the folder that it is in, since `*.csv` alone says little. */
export function lastName(path: string): string {
  return /[^/*]+(\/[^/]*\*.*|[^/]*\/*)$/s.exec(withoutSecrets(path))?.[0] ?? withoutSecrets(path);
}
