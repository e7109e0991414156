import type { ProfileCorrelations, Profile } from '../../engine/profile/result.js';
import { formatCount } from '../../engine/quantities.js';
import { chart } from '../page/chart.js';
import { type Content, type Html, html } from '../page/html.js';
import { coefficientWords, strongestPairs, visible } from './wording.js';

const MOST_PAIRS = 10;
const LONGEST_LABEL = 24;
const PIXELS_PER_CHARACTER = 6;
/** Up to so many columns, each cell has room for its number. */
const MOST_WITH_NUMBERS = 10;

export function correlationSection(profile: Profile, link: (name: string) => Html): Content {
  const { columns, omitted } = profile.correlations;
  if (columns.length < 2) return undefined;
  const pairs = strongestPairs(profile, 0)
    .slice(0, MOST_PAIRS)
    .map(
      ({ names, coefficient }) =>
        html`<tr>
          <td>${link(names[0])} <span class="muted">and</span> ${link(names[1])}</td>
          <td class="number">
            ${coefficientWords(coefficient)}<i style="background: ${shade(coefficient)}"></i>
          </td>
        </tr>`,
    );
  return html`<section>
    <h2>Correlations</h2>
    <div class="card correlations">
      ${columns.length > 2 && html`<div class="scrolls">${matrixChart(profile.correlations)}</div>`}
      <div class="pairs">
        <h4>Strongest pairs</h4>
        <table>
          ${pairs}
        </table>
        <p class="note">
          Pearson’s coefficient, over the rows where both are finite.
          ${omitted > 0 && `This leaves out the last ${formatCount(omitted, 'numeric column')}.`}
        </p>
      </div>
    </div>
  </section>`;
}

function shade(coefficient: number | null): string {
  if (coefficient === null) return 'transparent';
  const hue = coefficient < 0 ? 'var(--series-5)' : 'var(--series-1)';
  return `color-mix(in srgb, ${hue} ${Math.round(Math.abs(coefficient) * 85)}%, var(--sunken))`;
}

/** Each pair once, as a triangle. */
function matrixChart({ columns, matrix }: ProfileCorrelations): Html {
  const names = columns.map(visible);
  const labels = names.map((name, at) => {
    const characters = [...name];
    const end = characters.slice(1 - LONGEST_LABEL).join('');
    return { at, text: characters.length > LONGEST_LABEL ? `…${end}` : name };
  });
  const cells = matrix.flatMap((row, y) =>
    row.slice(0, y).map((coefficient, x) => {
      const text = coefficient === null ? 'none' : coefficientWords(coefficient);
      return { x, y, text, fill: shade(coefficient), tip: `${names[x]}\n${names[y]}\n${text}` };
    }),
  );
  const side = columns.length - 1;
  const hasNumbers = columns.length <= MOST_WITH_NUMBERS;
  const cell = hasNumbers ? (side < 5 ? 60 : 44) : side < 25 ? 22 : 16;
  const margin = Math.max(...labels.map(({ text }) => text.length)) * PIXELS_PER_CHARACTER + 12;
  const marginBottom = Math.round(margin * 0.72) + 8;
  const drawing = chart({
    description: 'The correlation of each pair of numeric columns',
    height: side * cell + marginBottom,
    margin: 0,
    marginLeft: margin,
    marginBottom,
    padding: 0,
    x: { axis: null, type: 'band', domain: labels.slice(0, -1).map(({ at }) => at) },
    y: { axis: null, type: 'band', domain: labels.slice(1).map(({ at }) => at) },
    color: { type: 'identity' },
    marks: [
      {
        mark: 'cell',
        data: cells,
        options: { x: 'x', y: 'y', fill: 'fill', inset: 1, rx: 3, title: 'tip', tip: true },
      },
      {
        mark: 'text',
        data: hasNumbers ? cells : [],
        options: { x: 'x', y: 'y', text: 'text', fill: 'var(--text)', fontSize: 12 },
      },
      {
        mark: 'text',
        data: labels.slice(1),
        options: { y: 'at', text: 'text', frameAnchor: 'left', textAnchor: 'end', dx: -6 },
      },
      {
        mark: 'text',
        data: labels.slice(0, -1),
        options: {
          x: 'at',
          text: 'text',
          frameAnchor: 'bottom',
          textAnchor: 'end',
          dy: 12,
          rotate: -45,
        },
      },
    ],
  });
  return html`<div class="matrix" style="width: ${margin + side * cell}px">${drawing}</div>`;
}
