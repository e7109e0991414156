import stringWidth from 'string-width';
import { escapeControls } from './messages.js';
import { formatCount } from '../../engine/quantities.js';

export interface TextColumn {
  readonly name: string;
  readonly isNumber: boolean;
  readonly cells: readonly string[];
}

export const SEPARATOR = ' │ ';
/** Text is not cut shorter than this to make room. */
const NARROWEST = 12;

/** Fits a table into `room` by cutting long text, never numbers, and then by leaving out columns. */
export function drawTable(all: readonly TextColumn[], room: number): string {
  const columns = all.map(({ name, isNumber, cells }) => {
    const lines = [name, ...cells].map((text) =>
      escapeControls(text).replaceAll('\n', '\\n').replaceAll('\t', '\\t'),
    );
    return {
      isNumber,
      lines,
      width: lines.reduce((most, line) => Math.max(most, stringWidth(line)), 1),
    };
  });
  const widthsWithin = (limit: number): number[] =>
    columns.map(({ isNumber, width }) => (isNumber ? width : Math.min(width, limit)));
  const fits = (limit: number): boolean =>
    widthsWithin(limit).reduce((sum, width) => sum + width + SEPARATOR.length, -SEPARATOR.length) <=
    room;
  while (columns.length > 1 && !fits(NARROWEST)) columns.pop();
  let limit = room;
  while (limit > NARROWEST && !fits(limit)) limit--;

  const widths = widthsWithin(limit);
  const [header, ...rows] = columns[0]!.lines.map((_, row) =>
    columns
      .map(({ isNumber, lines }, index) => fitted(lines[row]!, widths[index]!, isNumber))
      .join(SEPARATOR)
      .trimEnd(),
  );
  const rule = widths.map((width) => '─'.repeat(width)).join('─┼─');
  const hidden = all.length - columns.length;
  const note =
    hidden > 0
      ? [`${formatCount(hidden, 'more column')} would not fit. See all with --format csv.`]
      : [];
  return [header, rule, ...rows, ...note].join('\n');
}

function fitted(text: string, width: number, alignsRight: boolean): string {
  const shown = stringWidth(text) > width ? `${startOf(text, width - 1)}…` : text;
  const padding = ' '.repeat(width - stringWidth(shown));
  return alignsRight ? padding + shown : shown + padding;
}

function startOf(text: string, width: number): string {
  let kept = '';
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    if (stringWidth(kept + segment) > width) break;
    kept += segment;
  }
  return kept;
}
