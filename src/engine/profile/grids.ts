// The edges of a histogram's bins: round values at even steps, from at most `low` to beyond `high`.
import { floorDivide } from '../functions/numbers/exact.js';
import { civilOf, daysOf } from '../functions/times/calendar.js';

const ROUND_DIGITS = [1, 2, 5, 10];
const MINUTE = 60;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const CLOCK_STEPS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
].sort((a, b) => a - b);
const MONTH_STEPS = [1n, 2n, 3n, 6n];

/** The least step with which so many bins cover a range. */
function leastStep(low: bigint, high: bigint, bins: number): bigint {
  return (high - low) / BigInt(bins) + 1n;
}

function roundStep(least: bigint): bigint {
  const power = 10n ** BigInt(String(least).length - 1);
  return ROUND_DIGITS.map((digit) => BigInt(digit) * power).find((step) => step >= least)!;
}

function multiples(low: bigint, high: bigint, step: bigint): bigint[] {
  const edges = [floorDivide(low, step) * step];
  while (edges.at(-1)! <= high) edges.push(edges.at(-1)! + step);
  return edges;
}

export function integerGrid(low: bigint, high: bigint, bins: number): bigint[] {
  return multiples(low, high, roundStep(leastStep(low, high, bins)));
}

/** Steps of the clock or the calendar, in UTC. */
export function timeGrid(low: bigint, high: bigint, bins: number, ticksADay: bigint): bigint[] {
  const least = leastStep(low, high, bins);
  if (least * BigInt(DAY) < ticksADay) return integerGrid(low, high, bins);
  const step = CLOCK_STEPS.map((seconds) => (BigInt(seconds) * ticksADay) / BigInt(DAY)).find(
    (ticks) => ticks >= least,
  );
  if (step) return multiples(low, high, step);

  const [first, last] = [low, high].map((ticks) => {
    const { year, month } = civilOf(Number(floorDivide(ticks, ticksADay)));
    return BigInt(year * 12 + month - 1);
  }) as [bigint, bigint];
  const leastMonths = leastStep(first, last, bins);
  const months =
    MONTH_STEPS.find((each) => each >= leastMonths) ?? roundStep((leastMonths + 11n) / 12n) * 12n;
  return multiples(first, last, months).flatMap((index) => {
    const year = floorDivide(index, 12n);
    const days = daysOf({ year: Number(year), month: Number(index - year * 12n) + 1, day: 1 });
    return days === undefined ? [] : [BigInt(days) * ticksADay];
  });
}

/** None if the range is too narrow for floats to divide. The last edge may be `high` itself. */
export function floatGrid(low: number, high: number, bins: number): number[] {
  const least = high / bins - low / bins;
  const exponent = Math.floor(Math.log10(least));
  const digit = ROUND_DIGITS.find((each) => Number(`${each}e${exponent}`) >= least);
  if (digit === undefined) return [];
  const step = Number(`${digit}e${exponent}`);
  const first = Math.floor(low / step);
  const count = Math.ceil(high / step) - first + 1;
  if (!Number.isSafeInteger((Math.abs(first) + count) * digit)) return [];
  // Going through text gives 0.3 where multiplying would give 0.30000000000000004.
  return Array.from({ length: count }, (_, index) =>
    Number(`${(first + index) * digit}e${exponent}`),
  );
}
