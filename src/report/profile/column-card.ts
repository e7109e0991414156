import type {
  ColumnProfile,
  ProfileDistribution,
  ProfileFigure,
  ProfileValue,
} from '../../engine/profile/result.js';
import { formatCount, formatInteger, formatPercent } from '../../engine/quantities.js';
import { type Content, type Html, html } from '../page/html.js';
import { findingsOf } from './findings.js';
import { histogramChart } from './histogram.js';
import {
  figureWords,
  isUnique,
  missingShare,
  outlierCount,
  roundedWords,
  typeWords,
  valueWords,
  visible,
} from './wording.js';

type Fact = readonly [name: string, value: Content] | false | undefined;

const EXAMPLES = 5;
const LENGTH_TYPE = 'int32';
const LENGTH_UNITS: Readonly<Record<string, string>> = {
  string: 'Length in characters',
  binary: 'Length in bytes',
  list: 'Items in each list',
  map: 'Entries in each map',
};
const QUANTILE_NAMES: Readonly<Record<number, string>> = { 0.5: 'Median' };
/** Quantiles that take more characters than this, all together, go in a list and not a row. */
const ROOM_FOR_QUANTILES = 46;

export function columnCard(column: ColumnProfile, id: string): Html {
  const badges = findingsOf(column).map(
    ({ label, tone }) => html`<span class="badge ${tone}">${label}</span>`,
  );
  const summary = briefly(column);
  const parts = [facts(factsOf(column)), topValues(column), spread(column)];
  return html`<article class="card column" id="${id}">
    <header>
      <h3><bdi>${visible(column.name)}</bdi></h3>
      <code class="muted">${typeWords(column)}</code>${badges}
    </header>
    ${summary ? html`<p class="muted">${summary}</p>` : html`<div class="parts">${parts}</div>`}
  </article>`;
}

/** All there is to say of a column that needs no chart. */
function briefly(column: ColumnProfile): Content {
  const { type, count, missing, distinct, top } = column;
  if (count === 0)
    return missing === 0 ? 'No values.' : `${formatCount(missing, 'value')}, all null.`;
  const rest = missing > 0 && `, and ${formatInteger(missing)} missing`;
  if (typeWords(column) === 'struct') {
    const kinds = estimate(distinct, formatInteger);
    return html`${formatCount(count, 'value')}, ${kinds} distinct${rest}. Its fields follow.`;
  }
  if (!top || distinct.value > 1) return undefined;
  const only = html`<bdi class="only">${valueWords(top.values[0]!.value, type)}</bdi>`;
  return html`Only ${only}, ${formatCount(count, 'time')}${rest}.`;
}

/** An estimate shows its bounds when pointed at or touched. */
export function estimate<Value>(
  figure: ProfileFigure<Value>,
  spell: (value: Value) => string,
  spellBound: (value: Value) => string = spell,
): Content {
  if (figure.exact) return spell(figure.value);
  const bounds = `Between ${spellBound(figure.low)} and ${spellBound(figure.high)}`;
  return html`<abbr tabindex="0" title="${bounds}">${figureWords(figure, spell)}</abbr>`;
}

function factsOf(column: ColumnProfile): Fact[] {
  const { type, count, missing, distinct, top, nonFinite, range, distribution, lengths } = column;
  const counted = (name: string, amount = 0): Fact => amount > 0 && [name, formatInteger(amount)];
  const value = (each: ProfileValue): Html =>
    html`<bdi title="${valueWords(each, type)}">${roundedWords(each, type)}</bdi>`;
  const share = missing > 0 && html` <small>${formatPercent(missingShare(column))}</small>`;
  return [
    ['Values', formatInteger(count)],
    ['Missing', [share, ` ${formatInteger(missing)}`]],
    ['Distinct', estimate(distinct, formatInteger)],
    top?.values.length === 0 && ['Most repeats', `≤ ${formatInteger(top.othersAtMost)}`],
    counted('NaN', nonFinite?.nan),
    counted('Infinite', nonFinite && nonFinite.infinity + nonFinite.negativeInfinity),
    counted('Zeros', distribution?.zeros),
    counted('Negative', distribution?.negatives),
    counted('Empty', lengths?.zeros),
    range && ['Min', value(range.min)],
    range && ['Max', value(range.max)],
    distribution?.mean !== undefined && ['Mean', roundedWords(distribution.mean)],
    distribution?.stddev !== undefined && ['Std. dev.', roundedWords(distribution.stddev)],
    lengths && ['Length', [...new Set([lengths.min, lengths.max])].join(' to ')],
    lengths && lengths.min !== lengths.max && ['Mean length', lengths.mean!.toFixed(1)],
    distribution && ['Outliers', estimate(outlierCount(distribution.outliers), formatInteger)],
  ];
}

function facts(list: readonly Fact[], layout: string = 'facts'): Html {
  const lines = list.map(
    (fact) =>
      fact &&
      html`<div>
        <dt>${fact[0]}</dt>
        <dd>${fact[1]}</dd>
      </div>`,
  );
  return html`<dl class="${layout}">${lines}</dl>`;
}

function topValues(column: ColumnProfile): Content {
  const { type, count: total, top } = column;
  if (!top || top.values.length === 0) return undefined;
  const areExamples = isUnique(column);
  const values = areExamples ? top.values.slice(0, EXAMPLES) : top.values;
  const lines = values.map(({ value, count }) => {
    const text = valueWords(value, type);
    const width = areExamples ? 0 : ((count / values[0]!.count) * 100).toFixed(1);
    const counts = html`<span>${formatInteger(count)}</span
      ><small>${formatPercent(count / total)}</small>`;
    return html`<li>
      <span class="bar" style="--share: ${width}%" title="${text}"><bdi>${text}</bdi></span>
      ${!areExamples && counts}
    </li>`;
  });
  const note = top.exact
    ? areExamples && 'No value occurs twice.'
    : `No other value occurs more than ${formatCount(top.othersAtMost, 'time')}.`;
  return html`<div class="frequent">
    <h4>${areExamples ? 'Examples' : 'Most frequent'}</h4>
    <ol class="top ${column.distribution ? '' : 'of-labels'}">
      ${lines}
    </ol>
    ${note && html`<p class="note">${note}</p>`}
  </div>`;
}

function spread(column: ColumnProfile): Content {
  const { name, distribution, lengths, top } = column;
  // Where every text is listed, its length is plain to see.
  const shown = distribution ?? (top?.othersAtMost === 0 ? undefined : lengths);
  if (!shown || shown.min === shown.max) return undefined;
  const type = distribution ? column.type : LENGTH_TYPE;
  const heading = distribution ? 'Distribution' : LENGTH_UNITS[typeWords(column)];
  const colour = distribution ? 'var(--series-1)' : 'var(--series-2)';
  const hasTail = shown.histogram.some(({ tail }) => tail);
  return html`<div class="spread">
    <h4>${heading}${hasTail && html`<span class="key">far values</span>`}</h4>
    ${histogramChart(shown, type, `${heading} of ${visible(name)}`, colour)}
    ${quantiles(shown, type)} ${distribution && outliers(distribution, type)}
  </div>`;
}

function valueEstimate(figure: ProfileFigure<ProfileValue>, type: string): Content {
  return estimate(
    figure,
    (value) => roundedWords(value, type),
    (value) => valueWords(value, type),
  );
}

function quantiles({ quantiles: all }: ProfileDistribution, type: string): Html {
  const length = all.map(({ value }) => roundedWords(value, type)).join('').length;
  const list = all.map((figure): Fact => [
    QUANTILE_NAMES[figure.fraction] ?? formatPercent(figure.fraction),
    valueEstimate(figure, type),
  ]);
  return facts(list, length > ROOM_FOR_QUANTILES ? 'quantiles long' : 'quantiles');
}

function outliers(
  { outliers: { below, above, lowFence, highFence } }: ProfileDistribution,
  type: string,
): Content {
  const side = (count: ProfileFigure, words: string, fence: typeof lowFence): Html[] =>
    count.value > 0
      ? [html`${estimate(count, formatInteger)} ${words} ${valueEstimate(fence, type)}`]
      : [];
  const [first, second] = [...side(below, 'below', lowFence), ...side(above, 'above', highFence)];
  return first && html`<p class="note">Outliers: ${first}${second && [' and ', second]}.</p>`;
}
