// What one column's values show of its type and spelling.
//
// The values are parsed in two styles side by side: with a decimal point and the month first, and
// with a decimal comma and the day first. A style drops out when the values prove it wrong. If both
// last and they give different values, the column is ambiguous.
import { ROUNDED_ID } from '../../../engine/columns/parse-text-numbers.js';
import { MALFORMED, Refusal, type TextRules } from '../../../engine/columns/parse-text-rules.js';
import { parseOne, parseText } from '../../../engine/columns/parse-text.js';
import { readValues } from '../../../engine/columns/values.js';
import { type FlatVector, sliceVector, widthOf } from '../../../engine/columns/vector.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import { bytesAt, int32sAt } from '../../../engine/memory/views.js';
import { type DataType, FLOAT64 } from '../../../engine/plan/types.js';
import { INFERRED_TYPES } from '../../text/type-of-text.js';
import { type Spelling, textRules } from '../layout.js';
import type { CsvOptions } from '../options.js';

export interface Style {
  readonly spelling: Spelling;
  readonly rules: TextRules;
  /** The types that fit so far, narrowest first. */
  types: readonly DataType[];
}

function textAt(text: FlatVector, row: number, arena: Arena): string {
  return readValues(sliceVector(text, row, 1), arena)[0] as string;
}

function countPresent({ validity, length }: FlatVector): number {
  return validity ? kernels.countMask(validity, length) : length;
}

export class ColumnSurvey {
  /** Those that are still possible. */
  styles: Style[];
  /** A text to which the two styles give different values. */
  disputed: string | undefined;
  /** A text that ruled out a type which most others fit. */
  misfit: string | undefined;
  hasText = false;
  /** Whether some text was more than a spelling of null. */
  hasValues = false;
  hasRoundedId = false;

  constructor(
    readonly name: string,
    readonly field: number,
    readonly declared: DataType | undefined,
    { decimalMark, dateOrder, nullValues }: CsvOptions,
  ) {
    const spellings: Spelling[] = [
      {
        decimalMark: decimalMark ?? '.',
        groupsThousands: true,
        dateOrder: dateOrder ?? 'month-first',
      },
      {
        decimalMark: decimalMark ?? ',',
        groupsThousands: true,
        dateOrder: dateOrder ?? 'day-first',
      },
    ];
    this.styles = spellings.map((spelling) => ({
      spelling,
      rules: textRules(!declared, spelling, 'UTC', nullValues),
      types: declared ? [declared] : INFERRED_TYPES,
    }));
  }

  /** Whether further values could change anything. */
  get isOpen(): boolean {
    return this.styles.length > (this.declared ? 1 : 0);
  }

  get isAmbiguous(): boolean {
    return this.styles.length === 2 && this.disputed !== undefined;
  }

  observe(text: FlatVector, arena: Arena): void {
    if (countPresent(text) === 0) return;
    this.hasText = true;
    const vectors = this.declared
      ? this.keepBetterStyle(text, this.declared, arena)
      : this.keepFittingTypes(text, arena);
    const [one, other] = vectors;
    if (!one) return;
    this.hasValues ||= countPresent(one) > 0;
    if (!other || this.disputed !== undefined) return;
    const row = firstDifference(one, other);
    if (row !== undefined) this.disputed = textAt(text, row, arena);
  }

  /** A declared column may have bad values, so a style must only fail less often than the other. */
  private keepBetterStyle(text: FlatVector, declared: DataType, arena: Arena): FlatVector[] {
    // That 2.345 has too many places for a decimal is no proof that it is thousands.
    const type = declared.kind === 'decimal' ? FLOAT64 : declared;
    const results = this.styles.map(({ rules }) => parseText(text, type, rules, arena));
    const fewest = Math.min(...results.map(({ failed }) => failed.count));
    this.styles = this.styles.filter((_, index) => results[index]!.failed.count === fewest);
    return results.filter(({ failed }) => failed.count === fewest).map(({ vector }) => vector);
  }

  /** Returns the values in the widest type of each style that is left. */
  private keepFittingTypes(text: FlatVector, arena: Arena): FlatVector[] {
    const validity = bytesAt(text.validity, text.validity && text.length);
    const ends = text.validity
      ? [validity.indexOf(1), validity.lastIndexOf(1)]
      : [0, text.length - 1];
    const examples = ends.map((row) => textAt(text, row, arena));
    const vectors = this.styles.flatMap((style) => {
      const fitting = style.types.flatMap(
        (type) => this.fit(text, examples, type, style.rules, arena) ?? [],
      );
      style.types = fitting.map((vector) => vector.type);
      return fitting.slice(-1);
    });
    this.styles = this.styles.filter((style) => style.types.length > 0);
    return vectors;
  }

  private fit(
    text: FlatVector,
    examples: readonly string[],
    type: DataType,
    rules: TextRules,
    arena: Arena,
  ): FlatVector | undefined {
    const results = examples.map((example) => parseOne(example, type, rules));
    this.hasRoundedId ||= results.includes(ROUNDED_ID);
    // Most types fail on the examples, which saves failing on all the other texts, slowly.
    if (results.every((result) => result instanceof Refusal)) return undefined;
    const { vector, failed } = parseText(text, type, rules, arena);
    if (failed.count === 0) return vector;
    const misfit = textAt(text, int32sAt(failed.rows, 1)[0]!, arena);
    const refusal = parseOne(misfit, type, rules);
    this.hasRoundedId ||= refusal === ROUNDED_ID;
    const isRare = failed.count * 4 <= countPresent(vector);
    if (refusal === MALFORMED && isRare) this.misfit = misfit;
    return undefined;
  }
}

function firstDifference(one: FlatVector, other: FlatVector): number | undefined {
  const width = widthOf(one.type);
  const left = bytesAt(one.values, one.length * width);
  const right = bytesAt(other.values, one.length * width);
  if (left.equals(right)) return undefined;
  return Math.floor(left.findIndex((byte, at) => byte !== right[at]) / width);
}
