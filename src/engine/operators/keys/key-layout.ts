import { kernels } from '../../kernels/kernels.js';
import type { Slot } from '../../kernels/slots.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { int64sAt } from '../../memory/views.js';

/** One integer a row, out of which keys are made. A null counts as the part's base. */
export interface Part {
  readonly slot: Slot;
  readonly values: Address;
  readonly validity: Address;
}

/** The values that a part can hold: `2 ** bits` of them from `base`. */
export interface Span {
  readonly base: bigint;
  readonly bits: number;
  /** False until a value has been seen, and so the base means nothing. */
  readonly isSet: boolean;
}

const WORD_BITS = 64;
const LEAST_INT64 = -(2n ** 63n);

/** Where each part of a key lies in its words. `kernels/assembly/keys/pack-keys.ts` has the picture. */
export class KeyLayout {
  /** How many bits of each word are used. */
  readonly usedBits: number[] = [0];
  private readonly places: { word: number; shift: number }[];

  constructor(private readonly spans: readonly Span[]) {
    this.places = spans.map(({ bits }) => {
      let word = this.usedBits.findIndex((used) => used + bits <= WORD_BITS);
      if (word < 0) word = this.usedBits.push(0) - 1;
      const shift = this.usedBits[word]! % WORD_BITS;
      this.usedBits[word]! += bits;
      return { word, shift };
    });
  }

  get words(): number {
    return this.usedBits.length;
  }

  /**
   * Packs parts into zeroed words, `pitch` bytes apart, and lists the parts that had a value outside
   * their span. A part that is left out counts as its base in every row.
   */
  pack(
    parts: readonly (Part | undefined)[],
    count: number,
    keys: Address,
    pitch: number,
  ): number[] {
    const misfits: number[] = [];
    for (let index = 0; index < parts.length; index++) {
      const part = parts[index];
      if (!part) continue;
      const { base, bits, isSet } = this.spans[index]!;
      const { word, shift } = this.places[index]!;
      const target = keys + word * pitch;
      const fits = kernels.packKeyPart(
        part.slot,
        part.values,
        part.validity,
        count,
        base,
        bits,
        shift,
        target,
      );
      if (!fits || !isSet) misfits.push(index);
    }
    return misfits;
  }

  hideMisfits(index: number, { slot, values, validity }: Part, count: number, ids: Address): void {
    const { base, bits } = this.spans[index]!;
    kernels.hideMisfits(slot, values, validity, count, base, bits, ids);
  }

  /** Recovers a part from keys that have their words together. */
  unpack(index: number, table: Address, count: number, slot: Slot, target: Address): void {
    const { base, bits } = this.spans[index]!;
    const { word, shift } = this.places[index]!;
    kernels.unpackKeyPart(table + word * 8, this.words * 8, count, base, bits, shift, slot, target);
  }

  /** Whether a part has only ever had one value. */
  isConstant(index: number): boolean {
    return this.spans[index]!.bits === 0;
  }

  /** A layout that also holds these parts' values, or this one if it does already. */
  widened(parts: readonly (Part | undefined)[], count: number, arena: Arena): KeyLayout {
    const range = arena.allocate(16);
    const spans = this.spans.map((span, index) => {
      const part = parts[index];
      if (!part) return span;
      kernels.findPartRange(part.slot, part.values, part.validity, count, range);
      const [least, greatest] = int64sAt(range, 2);
      return least! > greatest! ? span : widen(span, least!, greatest!);
    });
    return spans.every((span, index) => span === this.spans[index]) ? this : new KeyLayout(spans);
  }
}

/**
 * A span at least doubles when it grows, and its spare room goes where the values were heading. So
 * packing the stored keys again costs no more in all than growing the table does.
 */
function widen(span: Span, least: bigint, greatest: bigint): Span {
  const last = span.base + (1n << BigInt(span.bits)) - 1n;
  if (span.isSet && least >= span.base && greatest <= last) return span;
  const low = span.isSet && span.base < least ? span.base : least;
  const high = span.isSet && last > greatest ? last : greatest;
  const bits = high === low ? 0 : (high - low).toString(2).length;
  if (bits >= WORD_BITS) return { base: LEAST_INT64, bits: WORD_BITS, isSet: true };
  const room = (1n << BigInt(bits)) - 1n - (high - low);
  const below = !span.isSet ? room / 2n : least < span.base ? room : 0n;
  // Values that are not negative usually stay so, and the span must not wrap around.
  const floor = low >= 0n ? 0n : LEAST_INT64;
  const ceiling = -LEAST_INT64 - (1n << BigInt(bits));
  const base = low - below < floor ? floor : low - below;
  return { base: base > ceiling ? ceiling : base, bits, isSet: true };
}

/** The span of a part that has had no value yet. */
export const UNSET: Span = { base: 0n, bits: 0, isSet: false };
/** The span of a part that counts up from zero, such as a null flag or an id. */
export const FROM_ZERO: Span = { base: 0n, bits: 0, isSet: true };
