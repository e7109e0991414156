import type { ContestResult, Measured } from './contest.js';

const HEADINGS = ['time', 'ratio', 'peak memory', 'ratio', 'output'];
const NAME_WIDTH = 28;
const CELL_WIDTH = 13;

/** A workload's result as a table. Ratios are each contender's figure over the first one's. */
export function formatResult(name: string, result: ContestResult): string {
  const first = result.contenders.find((contender) => contender.status === 'measured');
  const lines = [`${name}: ${result.description}`, row('', HEADINGS)];
  for (const contender of result.contenders) {
    if (contender.status !== 'measured') {
      lines.push(`${row(contender.name, [])}${contender.status}: ${contender.reason}`);
      continue;
    }
    lines.push(row(contender.name, cells(contender, first!)));
    for (const [figure, value] of Object.entries(contender.figures ?? {})) {
      lines.push(`    ${figure}: ${Number(value.toFixed(3))}`);
    }
  }
  if (result.resultsAgree !== null) {
    lines.push(result.resultsAgree ? '  The results agree.' : '  THE RESULTS DIFFER.');
  }
  return `${lines.join('\n')}\n`;
}

function cells(own: Measured, first: Measured): string[] {
  return [
    `${own.medianSeconds.toFixed(2)} s`,
    (own.medianSeconds / first.medianSeconds).toFixed(2),
    `${(own.medianPeakBytes / 1e6).toFixed(0)} MB`,
    (own.medianPeakBytes / first.medianPeakBytes).toFixed(2),
    `${(own.outputBytes / 1e6).toFixed(1)} MB`,
  ];
}

function row(name: string, cells: readonly string[]): string {
  return `  ${name.padEnd(NAME_WIDTH)}${cells.map((cell) => cell.padStart(CELL_WIDTH)).join('')}`;
}
