import type { ProfileDistribution, ProfileBin } from '../../engine/profile/result.js';
import { formatCount, formatPercent } from '../../engine/quantities.js';
import { chart } from '../page/chart.js';
import { type Html, html } from '../page/html.js';
import { hasOneValueEach, levelsUpTo, ticksOf } from './ticks.js';
import { valueWords } from './wording.js';

/** A bin with any value in it is at least this share of the tallest, so that it can be seen. */
const LEAST_HEIGHT = 0.015;
/** Fewer bars than this do not widen to fill the chart. */
const LEAST_SLOTS = 8;
/** Longer edges get a line each in a tooltip, which would otherwise break within one. */
const LONGEST_INLINE = 10;

function tallest(bins: readonly ProfileBin[]): number {
  return Math.max(...bins.map(({ count }) => count));
}

/** `type` is that of the distribution's values. */
export function histogramChart(
  { histogram: bins }: ProfileDistribution,
  type: string,
  description: string,
  colour: string,
): Html {
  const most = tallest(bins);
  const total = bins.reduce((sum, { count }) => sum + count, 0);
  const isOneEach = hasOneValueEach(bins, type);
  const bars = bins.map(({ from, to, count, tail }, x) => {
    const [start, end] = [valueWords(from, type), valueWords(to, type)];
    const upTo = x === bins.length - 1 ? 'to' : 'to under';
    const gap = start.length > LONGEST_INLINE ? '\n' : ' ';
    const span = from === to || (isOneEach && !tail) ? start : `${start}${gap}${upTo} ${end}`;
    return {
      x,
      next: x + 1,
      y: count && Math.max(count, most * LEAST_HEIGHT),
      fill: tail ? 'var(--series-3)' : colour,
      tip: `${span}\n${formatCount(count, 'value')} (${formatPercent(count / total)})`,
    };
  });
  const ticks = ticksOf(bins, type);
  const levels = levelsUpTo(most);
  const spare = Math.max(LEAST_SLOTS - bins.length, 0) / 2;
  const places = { x1: 'x', x2: 'next', y: 'y', fill: 'fill', title: 'tip', tip: true };
  return chart({
    description,
    height: 156,
    marginTop: 8,
    marginRight: 10,
    marginBottom: 22,
    marginLeft: 36,
    x: { axis: null, domain: [-spare, bins.length + spare] },
    y: { axis: null, domain: [0, most] },
    color: { type: 'identity' },
    marks: [
      { mark: 'ruleY', data: levels, options: { y: 'y', strokeOpacity: 0.15 } },
      {
        mark: 'text',
        data: levels,
        options: { y: 'y', text: 'text', frameAnchor: 'left', textAnchor: 'end', dx: -5 },
      },
      { mark: 'rectY', data: bars, options: { ...places, insetLeft: 0.5, insetRight: 0.5 } },
      { mark: 'ruleY', data: [0], options: { strokeOpacity: 0.5 } },
      {
        mark: 'ruleX',
        data: ticks,
        options: { x: 'x', y1: 0, y2: -most * 0.03, strokeOpacity: 0.5 },
      },
      {
        mark: 'text',
        data: ticks,
        options: { x: 'x', text: 'text', frameAnchor: 'bottom', dy: 17 },
      },
    ],
  });
}

/** A histogram the size of a word. */
export function sparkline({ histogram: bins }: ProfileDistribution): Html {
  const most = tallest(bins);
  const bars = bins.map(({ count }, x) =>
    count === 0 ? '' : `M${x} 20v-${Math.max((count / most) * 20, 1).toFixed(1)}h.8V20z`,
  );
  const slots = Math.max(bins.length, LEAST_SLOTS * 2);
  return html`<svg
    class="spark"
    viewBox="0 0 ${slots} 20"
    preserveAspectRatio="none"
    aria-hidden="true"
  >
    <path d="${bars.join('')}" />
  </svg>`;
}
