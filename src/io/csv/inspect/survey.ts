// What one column's values show of its type and spelling.
//
// The values are parsed in two styles side by side: with a decimal point and the month first, and
// with a decimal comma and the day first. A style drops out when the values prove it wrong. If both
// last and they give different values, the column is ambiguous.
import { ROUNDED_ID } from '../../../engine/columns/parse-text-numbers.js';
import { Refusal, type TextRules } from '../../../engine/columns/parse-text-rules.js';
import { parseOne, parseText } from '../../../engine/columns/parse-text.js';
import { readValues } from '../../../engine/columns/values.js';
import { type FlatVector, sliceVector, widthOf } from '../../../engine/columns/vector.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import { bytesAt } from '../../../engine/memory/views.js';
import { type DataType, INT64 } from '../../../engine/plan/types.js';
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

export class ColumnSurvey {
  /** Those that are still possible. */
  styles: Style[];
  /** A text to which the two styles give different values. */
  disputed: string | undefined;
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
    const firstRow = text.validity ? bytesAt(text.validity, text.length).indexOf(1) : 0;
    if (text.length === 0 || firstRow < 0) return;
    this.hasText = true;
    const vectors = this.declared
      ? this.keepBetterStyle(text, this.declared, arena)
      : this.keepFittingTypes(text, textAt(text, firstRow, arena), arena);
    const [one, other] = vectors;
    if (!one) return;
    this.hasValues ||= !one.validity || kernels.countMask(one.validity, one.length) > 0;
    if (!other || this.disputed !== undefined) return;
    const row = firstDifference(one, other);
    if (row !== undefined) this.disputed = textAt(text, row, arena);
  }

  /** A declared column may have bad values, so a style must only fail less often than the other. */
  private keepBetterStyle(text: FlatVector, type: DataType, arena: Arena): FlatVector[] {
    const results = this.styles.map(({ rules }) => parseText(text, type, rules, arena));
    const fewest = Math.min(...results.map(({ failed }) => failed.count));
    this.styles = this.styles.filter((_, index) => results[index]!.failed.count === fewest);
    return results.filter(({ failed }) => failed.count === fewest).map(({ vector }) => vector);
  }

  /** Returns the values in the widest type of each style that is left. */
  private keepFittingTypes(text: FlatVector, firstText: string, arena: Arena): FlatVector[] {
    const vectors = this.styles.flatMap((style) => {
      const fitting = style.types.flatMap((type) => {
        // Most types fail on the first text, which saves failing on all the others, slowly.
        const first = parseOne(firstText, type, style.rules);
        this.hasRoundedId ||= type === INT64 && first === ROUNDED_ID;
        if (first instanceof Refusal) return [];
        const { vector, failed } = parseText(text, type, style.rules, arena);
        return failed.count === 0 ? [vector] : [];
      });
      style.types = fitting.map((vector) => vector.type);
      return fitting.slice(-1);
    });
    this.styles = this.styles.filter((style) => style.types.length > 0);
    return vectors;
  }
}

function firstDifference(one: FlatVector, other: FlatVector): number | undefined {
  const width = widthOf(one.type);
  const left = bytesAt(one.values, one.length * width);
  const right = bytesAt(other.values, one.length * width);
  if (left.equals(right)) return undefined;
  return Math.floor(left.findIndex((byte, at) => byte !== right[at]) / width);
}
