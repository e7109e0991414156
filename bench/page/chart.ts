// Bars of each peer's time over Heddle's. The scale is logarithmic and bars start at 1, so a loss is
// as long as a gain of the same factor. It has no background, and its colours suit light and dark.
import { formatRatio } from '../report.js';
import { type Results, timeRatio } from '../results.js';
import { SUITES } from '../suites/index.js';
import { HEADLINES } from '../workloads/index.js';
import { labelOf } from './labels.js';
import { meanRatio } from './tables.js';

const COLOURS = { duckdb: '#c98a00', polars: '#1f9e89', spark: '#d9532c', 'spark-warm': '#9a6fd0' };
const INK = '#737d88';

const WIDTH = 760;
const PLOT = { left: 160, right: WIDTH - 50, top: 56 };
const ROW_HEIGHT = 20;
const GROUP_GAP = 10;

interface Group {
  readonly title: string;
  readonly bars: readonly { peer: string; colour: string; ratio: number }[];
}

export function drawChart(results: Results): string {
  const groups = groupsOf(results);
  const powers = groups.flatMap(({ bars }) => bars.map(({ ratio }) => Math.log2(ratio)));
  const lowest = Math.floor(Math.min(-1, ...powers));
  const highest = Math.ceil(Math.max(1, ...powers));
  const xOf = (power: number): number =>
    Math.round(PLOT.left + ((power - lowest) / (highest - lowest)) * (PLOT.right - PLOT.left));
  const even = xOf(0);

  const marks: string[] = [];
  let y = PLOT.top;
  for (const { title, bars } of groups) {
    marks.push(text(0, y + 14, title, 'font-weight="bold"'));
    y += ROW_HEIGHT;
    for (const { peer, colour, ratio } of bars) {
      const end = xOf(Math.log2(ratio));
      const isGain = ratio >= 1;
      marks.push(
        text(12, y + 14, labelOf(peer)),
        `<rect x="${Math.min(even, end)}" y="${y + 2}" width="${Math.max(1, Math.abs(end - even))}" height="15" fill="${colour}"/>`,
        text(
          end + (isGain ? 6 : -6),
          y + 14,
          formatRatio(ratio),
          isGain ? '' : 'text-anchor="end"',
        ),
      );
      y += ROW_HEIGHT;
    }
    y += GROUP_GAP;
  }
  for (let power = lowest; power <= highest; power++) {
    const label = power < 0 ? `1/${2 ** -power}` : String(2 ** power);
    marks.unshift(
      `<path d="M${xOf(power)} ${PLOT.top - 4}V${y}" stroke="${INK}" opacity="${power === 0 ? 0.6 : 0.18}"/>`,
      text(xOf(power), PLOT.top - 10, label, 'text-anchor="middle"'),
    );
  }

  const title = "The peer's time over Heddle's. Above 1, Heddle is faster.";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${y}" viewBox="0 0 ${WIDTH} ${y}" role="img" font-family="sans-serif" font-size="13" fill="${INK}">`,
    `<title>${title}</title>`,
    text(0, 18, title, 'font-size="15" font-weight="bold"'),
    ...marks,
    '</svg>\n',
  ].join('\n');
}

function groupsOf(results: Results): Group[] {
  const group = (title: string, ratioOf: (peer: string) => number | undefined): Group => ({
    title,
    bars: Object.entries(COLOURS).flatMap(([peer, colour]) => {
      const ratio = ratioOf(peer);
      return ratio === undefined ? [] : [{ peer, colour, ratio }];
    }),
  });
  return [
    ...HEADLINES.flatMap((name) => {
      const result = results.workloads[name];
      return result ? [group(result.description, (peer) => timeRatio(result, peer))] : [];
    }),
    ...Object.entries(SUITES).map(([name, { description }]) =>
      group(`${description} (geometric mean)`, (peer) => meanRatio(results, name, peer)),
    ),
  ].filter(({ bars }) => bars.length > 0);
}

function text(x: number, y: number, content: string, attributes = ''): string {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x}" y="${y}"${attributes && ` ${attributes}`}>${escaped}</text>`;
}
