import type { ColumnProfile, Profile } from '../../engine/profile/result.js';
import { formatInteger, formatPercent } from '../../engine/quantities.js';
import { figures } from '../page/figures.js';
import { type Content, type Html, html } from '../page/html.js';
import { renderPage } from '../page/page.js';
import { columnCard, estimate } from './column-card.js';
import { correlationSection } from './correlations.js';
import { findingsIn } from './findings.js';
import { sparkline } from './histogram.js';
import { STYLES } from './styles.js';
import {
  accuracyWords,
  hasEstimates,
  missingShare,
  roundedWords,
  typeWords,
  valueWords,
  visible,
} from './wording.js';

type Link = (name: string) => Html;

/** How many columns a finding names. */
const MOST_NAMED = 12;

export function profilePage(profile: Profile, title: string): string {
  const { columns } = profile;
  const ids = new Map(columns.map(({ name }, index) => [name, `column-${index + 1}`]));
  const link: Link = (name) => html`<a href="#${ids.get(name)}"><bdi>${visible(name)}</bdi></a>`;
  const cards = columns.map((column) => columnCard(column, ids.get(column.name)!));
  const body = html`<p class="eyebrow">Data profile</p>
    <h1><bdi>${visible(title)}</bdi></h1>
    ${headline(profile)} ${findingSection(profile, link)} ${overview(profile, link)}
    ${correlationSection(profile, link)}
    ${
      profile.rows > 0 &&
      html`<section>
        <h2>Each column</h2>
        ${cards}
      </section>`
    }
    <p class="note closing">
      ${accuracyWords(profile)} ${hasEstimates(profile) && 'Point at an estimate for its bounds.'}
      Floats are shown to seven digits, and times in UTC. An outlier lies over 1.5 interquartile
      ranges beyond a quartile.
    </p>`;
  return renderPage({ title: `Profile of ${visible(title)}`, body, styles: STYLES });
}

function headline(profile: Profile): Html {
  const { rows, columns, duplicates } = profile;
  const outer = columns.filter(({ path }) => path.length === 1).length;
  const leaves = columns.filter(({ top }) => top !== undefined);
  const missing = leaves.reduce((sum, column) => sum + column.missing, 0);
  const cells = leaves.reduce((sum, column) => sum + column.count, missing);
  return figures([
    { name: 'Rows', value: formatInteger(rows) },
    {
      name: 'Columns',
      value: formatInteger(outer),
      note:
        outer < columns.length ? `and ${formatInteger(columns.length - outer)} nested` : undefined,
    },
    {
      name: 'Missing values',
      value: formatInteger(missing),
      note: missing > 0 ? `${formatPercent(missing / cells)} of all` : undefined,
    },
    {
      name: 'Duplicate rows',
      value: formatInteger(duplicates.rows),
      ...(duplicates.rows > 0 && {
        note: `${formatPercent(duplicates.rows / rows)} of rows`,
        tone: 'warning',
      }),
    },
    hasEstimates(profile)
      ? { name: 'Figures', value: 'Exact', note: 'unless marked ≈' }
      : { name: 'Figures', value: 'All exact' },
  ]);
}

function findingSection(profile: Profile, link: Link): Content {
  const lines = findingsIn(profile).map(([{ label, tone }, columns]) => {
    const named = columns.slice(0, MOST_NAMED).map(({ name }) => link(name));
    const more = columns.length - named.length;
    return html`<div>
      <dt><span class="badge ${tone}">${label}</span></dt>
      <dd>
        ${named}${more > 0 && html`<span class="muted">and ${formatInteger(more)} more</span>`}
      </dd>
    </div>`;
  });
  return (
    lines.length > 0 &&
    html`<section>
      <h2>Worth a look</h2>
      <dl class="card findings">${lines}</dl>
    </section>`
  );
}

function overview({ columns }: Profile, link: Link): Html {
  const lines = columns.map((column) => {
    const { name, distinct, distribution } = column;
    const share = missingShare(column);
    const missing =
      share === 0
        ? html`<span class="muted">–</span>`
        : html`${formatPercent(share)}<span
              class="meter wide"
              style="--share: ${(share * 100).toFixed(1)}%"
            ></span>`;
    return html`<tr>
      <td class="name">${link(name)}<code class="muted narrow">${typeWords(column)}</code></td>
      <td class="wide"><code class="muted">${typeWords(column)}</code></td>
      <td class="number">${missing}</td>
      <td class="number">${estimate(distinct, formatInteger)}</td>
      <td class="shape">${distribution ? sparkline(distribution) : shares(column)}</td>
      <td class="wide gist">${gist(column)}</td>
    </tr>`;
  });
  return html`<section>
    <h2>Overview</h2>
    <div class="card overview">
      <table>
        <thead>
          <tr>
            <th>Column</th>
            <th class="wide">Type</th>
            <th class="number">Missing</th>
            <th class="number">Distinct</th>
            <th class="shape">Shape</th>
            <th class="wide">Range, or most frequent</th>
          </tr>
        </thead>
        <tbody>
          ${lines}
        </tbody>
      </table>
    </div>
  </section>`;
}

/** One bar, divided among the most frequent values. */
function shares({ count: total, top }: ColumnProfile): Content {
  const parts = top?.values.map(
    ({ count }) => html`<i style="width: ${((count / total) * 100).toFixed(1)}%"></i>`,
  );
  return total > 0 && parts && html`<span class="shares" aria-hidden="true">${parts}</span>`;
}

function gist(column: ColumnProfile): Content {
  const { type, distribution, lengths, top } = column;
  const span = ({ min, max }: NonNullable<typeof lengths>): Content =>
    min === max
      ? roundedWords(min, type)
      : html`${roundedWords(min, type)} <span class="muted">to</span> ${roundedWords(max, type)}`;
  if (distribution) return span(distribution);
  if (!top) return lengths && html`<span class="muted">length</span> ${span(lengths)}`;
  return top.values
    .slice(0, 4)
    .map(
      ({ value }, index) =>
        html`${index > 0 && html`<span class="muted"> · </span>`}<bdi
            >${valueWords(value, type)}</bdi
          >`,
    );
}
