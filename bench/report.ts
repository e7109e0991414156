// What the benchmark prints as it goes.
import {
  type ContestResult,
  geometricMean,
  type Measured,
  measured,
  outcomesOf,
  resultsAgree,
  timeRatio,
} from './results.js';

const HEADINGS = ['time', 'ratio', 'peak memory', 'output'];
const NAME_WIDTH = 28;
const CELL_WIDTH = 13;

export const formatSeconds = (seconds: number): string => `${seconds.toFixed(2)} s`;

export const formatRatio = (ratio: number | undefined): string => ratio?.toFixed(2) ?? '';

export const formatFigure = (value: number): string =>
  value.toLocaleString(
    'en',
    value < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 },
  );

function formatBytes(bytes: number | undefined): string {
  if (!bytes) return '';
  return bytes < 1e6 ? `${formatFigure(bytes / 1e3)} kB` : `${formatFigure(bytes / 1e6)} MB`;
}

/** The cells under time, ratio, peak memory and output. */
export function cellsOf(result: ContestResult, name: string, own: Measured): string[] {
  return [
    formatSeconds(own.seconds),
    own === measured(result) ? '' : formatRatio(timeRatio(result, name)),
    formatBytes(own.peakBytes),
    formatBytes(own.outputBytes),
  ];
}

/** Contenders that are in `result` but not in `fresh` are marked as coming from an earlier run. */
export function formatResult(title: string, result: ContestResult, fresh: ContestResult): string {
  const lines = [`${title}: ${result.description}`, row('', HEADINGS)];
  for (const [name, outcome] of outcomesOf(result)) {
    const label = name in fresh.contenders ? name : `${name} (earlier)`;
    if (outcome.status !== 'measured') {
      lines.push(`${row(label, [])}${outcome.status}: ${outcome.reason}`);
      continue;
    }
    lines.push(row(label, cellsOf(result, name, outcome)));
    for (const [figure, value] of Object.entries(outcome.figures ?? {})) {
      lines.push(`    ${figure}: ${formatFigure(value)}`);
    }
  }
  const agree = resultsAgree(result);
  if (agree !== undefined) lines.push(agree ? '  The results agree.' : '  THE RESULTS DIFFER.');
  return `${lines.join('\n')}\n`;
}

export function formatMeans(suite: string, queries: readonly ContestResult[]): string {
  const means = queries[0]!.order.slice(1).flatMap((name) => {
    const mean = geometricMean(queries.map((result) => timeRatio(result, name)));
    return mean === undefined ? [] : [row(name, ['', formatRatio(mean)])];
  });
  if (means.length === 0) return `${suite}: no peer has a ratio for every query\n`;
  return `${suite}: geometric mean of ${queries.length} ratios\n${means.join('\n')}\n`;
}

function row(name: string, cells: readonly string[]): string {
  return `  ${name.padEnd(NAME_WIDTH)}${cells.map((cell) => cell.padStart(CELL_WIDTH)).join('')}`;
}
