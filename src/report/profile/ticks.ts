// The labels under a histogram. Its bars are drawn by their place, since no float holds every int64.
import type { ProfileBin } from '../../engine/profile/result.js';
import { valueWords } from './wording.js';

export interface Tick {
  /** In bins, from the left. */
  readonly x: number;
  readonly text: string;
}

/** About how many characters fit under the narrowest chart. */
const ROOM = 46;
const LONGEST_NUMBER = 10;
/** How many bins may lie between labels. */
const NUMBER_STRIDES = [1, 2, 4, 5, 8, 10, 20, 40];
const TIME_STRIDES = [1, 2, 3, 4, 6, 8, 12, 24, 40];
/** A label longer than this would stick out if it stood at the chart's end. */
const LONGEST_AT_END = 6;
const FEWEST_ID_DIGITS = 4;
const SUFFIXES = ['', 'k', 'M', 'B', 'T'];

export function ticksOf(bins: readonly ProfileBin[], type: string): Tick[] {
  const isOneEach = hasOneValueEach(bins, type);
  const isTime = type === 'date' || type === 'timestamp';
  // The first bin starts at the least value, which is seldom round.
  const skipped = bins.length < 3 || (isOneEach && !bins[0]!.tail) ? 0 : 1;
  const edges = bins.slice(skipped).map(({ from }) => valueWords(from, type));
  const labels = isTime ? timeLabels(edges) : numberLabels(edges);
  const ticks = labels.map((text, index) => ({
    x: index + skipped + (isOneEach ? 0.5 : 0),
    text: isOneEach && bins[index + skipped]!.tail ? `${text}+` : text,
  }));
  const inside = ticks.filter(
    ({ x, text }) => text.length <= LONGEST_AT_END || x < bins.length * 0.93,
  );
  return thinned(inside, bins.length, isTime ? TIME_STRIDES : NUMBER_STRIDES);
}

/** As many ticks as fit, or somewhat fewer if those are rounder. */
function thinned(ticks: readonly Tick[], bins: number, allStrides: readonly number[]): Tick[] {
  const width = Math.max(...ticks.map(({ text }) => text.length)) + 3;
  const least = allStrides.find((stride) => (bins / stride) * width <= ROOM) ?? allStrides.at(-1)!;
  const choices = allStrides
    .filter((stride) => stride >= least && stride < least * 2)
    .flatMap((stride) =>
      Array.from({ length: Math.min(stride, ticks.length) }, (_, offset) =>
        ticks.filter((_, index) => index % stride === offset),
      ),
    );
  const enough = choices.filter(({ length }) => length >= Math.min(choices[0]!.length, 3));
  return enough.sort((one, other) => clutter(one) - clutter(other))[0] ?? [];
}

/** Round counts for the lines behind the bars. */
export function levelsUpTo(most: number): { y: number; text: string }[] {
  const power = 10 ** Math.max(Math.floor(Math.log10(most / 4)), 0);
  const step = [1, 2, 5, 10].map((digit) => digit * power).find((each) => most / each < 4.5)!;
  return Array.from({ length: Math.floor(most / step) + 1 }, (_, index) => {
    const y = index * step;
    const thousands = Math.floor((String(y).length - 1) / 3);
    return { y, text: `${y / 1000 ** thousands}${SUFFIXES[thousands]}` };
  });
}

/** Whether each bin but the tails holds a single whole number. */
export function hasOneValueEach(bins: readonly ProfileBin[], type: string): boolean {
  if (!type.startsWith('int')) return false;
  return bins.every(
    ({ from, to, tail }, index) =>
      tail || BigInt(to) - BigInt(from) === (index === bins.length - 1 ? 0n : 1n),
  );
}

/** The mean number of digits that are not mere zeros, so that 100, 200 wins over 150, 250. */
function clutter(ticks: readonly Tick[]): number {
  const weights = ticks.map(({ text }) => {
    const digits = text.replace(/-01|e.*|\D/g, '').replace(/^0+|0+$/g, '');
    return digits.length - (digits.endsWith('5') ? 0.5 : 0);
  });
  return weights.reduce((sum, weight) => sum + weight) / ticks.length;
}

/** The shortest form that loses no digit, or else the last digits, in which close ids differ. */
function numberLabels(edges: readonly string[]): string[] {
  const numbers = edges.map(Number);
  const size = Math.max(...numbers.map(Math.abs));
  const power = size < 10_000 ? 0 : Math.floor(Math.log10(size) / 3);
  const short = numbers.map((value) => {
    if (value === 0) return '0';
    if (power >= SUFFIXES.length) return value.toExponential().replace('+', '');
    return `${Number((value / 1000 ** power).toPrecision(15))}${SUFFIXES[power]}`;
  });
  const fits = (labels: readonly string[]): boolean =>
    new Set(labels).size === labels.length &&
    labels.every(({ length }) => length <= LONGEST_NUMBER);
  const forms = [short, [...edges]].filter(fits);
  const [shortest] = forms.sort((one, other) => one.join('').length - other.join('').length);
  return shortest ?? withoutSharedDigits(edges);
}

function withoutSharedDigits(edges: readonly string[]): string[] {
  const first = edges[0]!;
  const isShared = (at: number): boolean =>
    edges.every((edge) => edge.length === first.length && edge[at] === first[at]);
  let shared = 0;
  while (shared < first.length - FEWEST_ID_DIGITS && isShared(shared)) shared++;
  return edges.map((edge) => (shared > FEWEST_ID_DIGITS ? `…${edge.slice(shared)}` : edge));
}

/** Leaves out the parts that every label has alike. */
function timeLabels(edges: readonly string[]): string[] {
  const without = (labels: string[], part: RegExp): string[] =>
    labels.every((label) => part.test(label))
      ? labels.map((label) => label.replace(part, ''))
      : labels;
  const isOneDay = new Set(edges.map((edge) => edge.split(' ')[0])).size === 1;
  const times = isOneDay ? without([...edges], /^\S+ /) : [...edges];
  return [/(?<=:\d\d):00$/, / 00:00$/, /(?<=-\d\d)-01$/, /(?<=\d{4})-01$/].reduce(without, times);
}
