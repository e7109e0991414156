// A profile's figures in words, alike in the terminal and on the page.
import type {
  ColumnProfile,
  Profile,
  ProfileFigure,
  ProfileValue,
} from '../../engine/profile/result.js';
import { formatInteger } from '../../engine/quantities.js';

const DIGITS = 7;

/** What cannot be seen, or changes how the text around it is shown. */
const INVISIBLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}\u200b\ufeff]/gu;
const ESCAPES: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Text from data with nothing hidden: in quotes if it is empty or has space at an end. */
export function visible(text: string): string {
  const shown = text.replace(
    INVISIBLE,
    (character) =>
      ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return /^$|^\s|\s$/.test(shown) ? `"${shown}"` : shown;
}

export function valueWords(value: ProfileValue, type: string): string {
  if (typeof value === 'number') return String(value).replace('+', '');
  const text = String(value);
  return type === 'timestamp' ? text.replace('T', ' ').replace('Z', '') : visible(text);
}

/** A float loses what follows its seventh digit, but for whole numbers that it holds exactly. */
export function roundedWords(value: ProfileValue, type: string = ''): string {
  if (typeof value !== 'number' || Number.isSafeInteger(value)) return valueWords(value, type);
  const size = Math.abs(value);
  if (size >= 1e15) return Number(value.toPrecision(DIGITS)).toExponential().replace('+', '');
  return size >= 10 ** DIGITS ? value.toFixed(0) : String(Number(value.toPrecision(DIGITS)));
}

export function figureWords<Value>(
  { value, exact }: ProfileFigure<Value>,
  spell: (value: Value) => string,
): string {
  return `${exact ? '' : '≈'}${spell(value)}`;
}

/** The kind alone for a nested type, since what is inside it has lines of its own. */
export function typeWords({ type }: ColumnProfile): string {
  return type.replace(/<.*/s, '');
}

export function missingShare({ count, missing }: ColumnProfile): number {
  return missing === 0 ? 0 : missing / (count + missing);
}

export function isUnique({ count, distinct }: ColumnProfile): boolean {
  return count > 1 && distinct.exact && distinct.value === count;
}

/** Those on both sides together. */
export function outlierCount({ below, above }: Outliers): ProfileFigure {
  const value = below.value + above.value;
  if (below.exact && above.exact) return { value, exact: true };
  const bound = (side: 'low' | 'high'): number =>
    [below, above].reduce((sum, each) => sum + (each.exact ? each.value : each[side]), 0);
  return { value, exact: false, low: bound('low'), high: bound('high') };
}

type Outliers = NonNullable<ColumnProfile['distribution']>['outliers'];

export function hasEstimates({ columns }: Profile): boolean {
  // Only a column with too many distinct values has any.
  return columns.some(({ distinct }) => !distinct.exact);
}

export function accuracyWords(profile: Profile): string {
  if (!hasEstimates(profile)) return 'Every figure is exact.';
  const margin = profile.columns.reduce(
    (most, { distinct }) =>
      distinct.exact
        ? most
        : Math.max(most, distinct.high / distinct.value - 1, 1 - distinct.low / distinct.value),
    0,
  );
  return (
    `≈ marks an estimate, made only for columns of over ${formatInteger(profile.exactUpTo)} distinct ` +
    `values. Their distinct counts are within ${Math.ceil(margin * 1000) / 10}% (three standard errors). ` +
    'Every other figure is exact.'
  );
}

export interface Pair {
  readonly names: readonly [string, string];
  readonly coefficient: number;
}

/** The pairs of columns whose correlation is at least `least` in size, the strongest first. */
export function strongestPairs({ correlations }: Profile, least: number): Pair[] {
  const { columns, matrix } = correlations;
  const pairs = matrix.flatMap((row, later) =>
    row.slice(0, later).flatMap((coefficient, earlier): Pair[] => {
      if (coefficient === null || Math.abs(coefficient) < least) return [];
      return [{ names: [columns[earlier]!, columns[later]!], coefficient }];
    }),
  );
  const strength = ({ coefficient }: Pair): number => Math.round(Math.abs(coefficient) * 1e9);
  return pairs.sort((one, other) => strength(other) - strength(one));
}

export function coefficientWords(coefficient: number): string {
  return (Math.round(coefficient * 100) / 100 + 0).toFixed(2).replace('-', '−');
}
