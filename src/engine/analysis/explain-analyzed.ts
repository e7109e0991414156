import { formatBytes, formatCount, formatDuration, formatInteger } from '../quantities.js';
import type { Scheduler } from '../scheduler/scheduler.js';
import { adviseOn } from './advice.js';
import { describeOperator, describeStage, hasFigures, notesOn } from './describe.js';
import type { OperatorRecord, RunRecord, StageRecord } from './record.js';
import { recordRun } from './recording.js';
import { durationOf, totalsOf } from './totals.js';

/** Runs an action, and gives its plan with the figures that a report would show. */
export async function explainAnalyzed(
  scheduler: Scheduler,
  action: () => Promise<unknown>,
): Promise<string> {
  const { run } = await recordRun(scheduler, action);
  if (run.outcome !== 'succeeded') throw run.error;
  const operators = run.actions.flatMap(({ outputs }) =>
    outputs.flatMap((output) => output.inputs),
  );
  const stages = run.actions.flatMap((each) => each.stages).filter(({ tasks }) => tasks.length > 0);
  return [
    inColumns(
      ['rows', 'bytes', 'time', 'operator'],
      operators.flatMap((top) => operatorRows(top, '')),
    ),
    inColumns(['tasks', 'rows in', 'rows out', 'time', 'stage'], stages.map(stageRow)),
    summaryOf(run),
    ...adviseOn(run).map(({ title, finding, remedy }) => `Advice: ${title}. ${finding} ${remedy}`),
  ].join('\n\n');
}

function operatorRows(operator: OperatorRecord, indent: string): string[][] {
  const { rows, bytes, milliseconds, inputs, state } = operator;
  const { name, detail } = describeOperator(operator);
  const figures = hasFigures(operator)
    ? [
        formatInteger(rows),
        Number.isNaN(bytes) ? '-' : formatBytes(Math.round(bytes)),
        formatDuration(milliseconds),
      ]
    : ['-', '-', '-'];
  const notes = state === 'merged' ? ['run with the operator above'] : notesOn(operator);
  const line =
    `${indent}${name} ${detail}`.trimEnd() + (notes.length > 0 ? ` (${notes.join(', ')})` : '');
  return [[...figures, line], ...inputs.flatMap((input) => operatorRows(input, `${indent}  `))];
}

function stageRow(stage: StageRecord): string[] {
  const { tasks, rowsIn, rowsOut, bytesSpilled } = stage;
  const spill = bytesSpilled > 0 ? ` (${formatBytes(bytesSpilled)} spilled)` : '';
  const rows = stage.operators.length > 0 ? [rowsIn, rowsOut].map(formatInteger) : ['-', '-'];
  return [
    formatInteger(tasks.length),
    ...rows,
    formatDuration(durationOf(stage)),
    describeStage(stage) + spill,
  ];
}

function summaryOf({ actions, milliseconds, threads, peakMemory }: RunRecord): string {
  const { rowsRead, bytesRead, rowGroupsSkipped, rowsRejected, bytesSpilled } = totalsOf(actions);
  return (
    `Took ${formatDuration(milliseconds)} on ${formatCount(threads, 'thread')}, with peak memory of ${formatBytes(peakMemory)}.\n` +
    `Read ${formatCount(rowsRead, 'row')} (${formatBytes(bytesRead)}), skipped ${formatCount(rowGroupsSkipped, 'row group')}, ` +
    `rejected ${formatCount(rowsRejected, 'row')} and spilled ${formatBytes(bytesSpilled)}.`
  );
}

/** Every column but the last is aligned to the right. */
function inColumns(heading: readonly string[], rows: readonly (readonly string[])[]): string {
  const all = [heading, ...rows];
  const widths = heading
    .slice(0, -1)
    .map((_, at) => Math.max(...all.map((row) => row[at]!.length)));
  return all
    .map((row) => row.map((cell, at) => cell.padStart(widths[at] ?? 0)).join('  '))
    .join('\n');
}
