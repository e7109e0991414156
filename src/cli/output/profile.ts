// A profile as tables for a terminal.
import stringWidth from 'string-width';
import { formatCount, formatInteger, formatPercent } from '../../engine/quantities.js';
import type { ColumnProfile, ProfileDistribution, Profile } from '../../index.js';
import {
  accuracyWords,
  coefficientWords,
  figureWords,
  hasEstimates,
  isUnique,
  missingShare,
  outlierCount,
  roundedWords,
  strongestPairs,
  typeWords,
  valueWords,
  visible,
} from '../../report/profile/wording.js';
import { SEPARATOR, type TextColumn, drawTable } from './table.js';

const LEAST_ROOM = 80;
const LONGEST_VALUE = 28;
const MOST_PAIRS = 10;
const LEAST_CORRELATION = 0.5;
const BARS = ' ▁▂▃▄▅▆▇█';

/** `width` is that of the terminal. */
export function describeProfile(profile: Profile, width: number): string {
  const { rows, columns, duplicates } = profile;
  const room = Math.max(width, LEAST_ROOM);
  const outer = columns.filter(({ path }) => path.length === 1).length;
  const headline = [
    formatCount(rows, 'row'),
    formatCount(outer, 'column'),
    formatCount(duplicates.rows, 'duplicate row'),
  ].join(', ');
  return [
    headline,
    drawTable(overview(columns), room),
    ...distributionTables(columns, room),
    ...correlationTable(profile, room),
    accuracyWords(profile).replaceAll('. ', '.\n') +
      (hasEstimates(profile) ? ' --json gives the bounds of each estimate.' : ''),
  ].join('\n\n');
}

/** Returns the function that makes a table's column, with a cell for each of `items`. */
function columnMaker<Item>(items: readonly Item[]) {
  return (name: string, cell: (item: Item) => string, isNumber = true): TextColumn => ({
    name,
    isNumber,
    cells: items.map(cell),
  });
}

function overview(columns: readonly ColumnProfile[]): TextColumn[] {
  const column = columnMaker(columns);
  return [
    column('column', ({ name }) => visible(name), false),
    column('type', typeWords, false),
    column('missing', (each) => (each.missing > 0 ? formatPercent(missingShare(each)) : '0')),
    column('distinct', ({ distinct }) => figureWords(distinct, formatInteger)),
    column('most frequent', mostFrequent, false),
  ];
}

function mostFrequent(column: ColumnProfile): string {
  const { type, count, top } = column;
  const first = top?.values[0];
  if (top && isUnique(column)) return '(no value repeats)';
  if (!first)
    return top && !top.exact ? `(none over ${formatCount(top.othersAtMost, 'time')})` : '';
  const characters = [...valueWords(first.value, type)];
  const value = characters.slice(0, LONGEST_VALUE).join('');
  const cut = characters.length > LONGEST_VALUE ? '…' : '';
  return `${formatPercent(first.count / count).padStart(5)} ${value}${cut}`;
}

function distributionTables(all: readonly ColumnProfile[], room: number): string[] {
  const columns = all.flatMap(({ name, type, distribution, nonFinite = {} }) => {
    const leftOut = Object.values<number>(nonFinite).reduce((sum, count) => sum + count, 0);
    return distribution ? [{ name, type, leftOut, ...distribution }] : [];
  });
  if (columns.length === 0) return [];
  const column = columnMaker(columns);
  const quantile = (name: string, wanted: number): TextColumn =>
    column(name, ({ type, quantiles }) =>
      figureWords(
        quantiles.find(({ fraction }) => fraction === wanted)!,
        (value) => roundedWords(value, type),
      ),
    );
  const names = column('column', ({ name }) => visible(name), false);
  const min = column('min', (each) => roundedWords(each.min, each.type));
  const max = column('max', (each) => roundedWords(each.max, each.type));
  const median = quantile('median', 0.5);
  const fiveNumbers = [min, quantile('25%', 0.25), median, quantile('75%', 0.75), max];
  const places = widthOf([names, ...fiveNumbers]) <= room ? fiveNumbers : [min, median, max];
  const rest = [
    column('mean', ({ mean = '' }) => (mean === '' ? '' : roundedWords(mean))),
    column('outliers', ({ outliers }) => figureWords(outlierCount(outliers), formatInteger)),
    ...(columns.some(({ leftOut }) => leftOut > 0)
      ? [column('NaN or ∞', ({ leftOut }) => formatInteger(leftOut))]
      : []),
    column('histogram', sparkline, false),
  ];
  const groups =
    widthOf([names, ...places, ...rest]) <= room ? [[...places, ...rest]] : [places, rest];
  return groups
    .flatMap((group) => wrapped(names, group, room))
    .map((table) => drawTable(table, room));
}

function widthOf(table: readonly TextColumn[]): number {
  const widths = table.map(({ name, cells }) =>
    [name, ...cells].reduce((most, cell) => Math.max(most, stringWidth(cell)), 0),
  );
  return widths.reduce((sum, width) => sum + SEPARATOR.length + width);
}

/** Figures that do not fit go on in another table, with the names again. */
function wrapped(names: TextColumn, figures: readonly TextColumn[], room: number): TextColumn[][] {
  const tables: TextColumn[][] = [];
  for (const figure of figures) {
    const last = tables.at(-1);
    if (last && widthOf([...last, figure]) <= room) last.push(figure);
    else tables.push([names, figure]);
  }
  return tables;
}

function sparkline({ histogram }: ProfileDistribution): string {
  const most = Math.max(...histogram.map(({ count }) => count));
  return histogram.map(({ count }) => BARS[Math.ceil((count / most) * (BARS.length - 1))]).join('');
}

function correlationTable(profile: Profile, room: number): string[] {
  const { columns, omitted } = profile.correlations;
  if (columns.length < 2) return [];
  const pairs = strongestPairs(profile, LEAST_CORRELATION).slice(0, MOST_PAIRS);
  const column = columnMaker(pairs);
  const table = [
    column('column', ({ names }) => visible(names[0]), false),
    column('with', ({ names }) => visible(names[1]), false),
    column('correlation', ({ coefficient }) => coefficientWords(coefficient)),
  ];
  return [
    pairs.length > 0
      ? drawTable(table, room)
      : `No correlation is as strong as ${LEAST_CORRELATION}.`,
    ...(omitted > 0
      ? [`Correlations leave out the last ${formatCount(omitted, 'numeric column')}.`]
      : []),
  ];
}
