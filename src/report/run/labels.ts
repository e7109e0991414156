import { type Advice, adviseOn } from '../../engine/analysis/advice.js';
import { describeOperator } from '../../engine/analysis/describe.js';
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

/** Such as `Write parquet …/ranks`. */
export function nameOfAction({ outputs, remote }: ActionRecord): string {
  if (outputs.length === 0) return remote.length > 0 ? 'Run a statement' : 'Look at the files';
  if (!outputs[0]!.target) return 'Compute a result';
  if (outputs.length > 1) return `Write ${outputs.length} outputs`;
  return `Write ${withShortPath(describeOperator(outputs[0]!).detail)}`;
}

/** Cuts the path in a label such as `csv /data/shop/events.csv (1 file)` down to its last name. */
export function withShortPath(label: string): string {
  return label.replace(/^(\S+ )\S{12,}\/(?=[^\s/]*[^\s/*])/, '$1…/');
}
