// Columns of any type as the integer parts of keys, and back.
import { flatten } from '../../columns/gather.js';
import { type FlatVector, type Vector, flatVector, slotOf, widthOf } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { Slot } from '../../kernels/slots.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import type { Scope } from '../../memory/scope.js';
import { type DataType, isNested } from '../../plan/types.js';
import { FROM_ZERO, type Part, type Span, UNSET } from './key-layout.js';
import { ValueTable } from './value-table.js';

/** Reads back one of a column's parts, as slots of a kind. */
export type PartReader = (part: number, slot: Slot) => Address;

/** One column of a key. Its first part flags nulls, and one or two more hold the value. */
export class KeyColumn {
  readonly spans: readonly Span[];
  private readonly slot: Slot;
  /** For types of no fixed width, whose ids stand in for them. */
  private readonly table: ValueTable | undefined;

  constructor(
    private readonly type: DataType,
    scope: Scope,
  ) {
    this.slot = slotOf(type);
    this.table =
      this.slot === Slot.Slice || isNested(type) ? new ValueTable(type, scope) : undefined;
    const value = this.table || this.slot === Slot.Byte ? FROM_ZERO : UNSET;
    this.spans = this.slot === Slot.Int128 ? [FROM_ZERO, value, value] : [FROM_ZERO, value];
  }

  /** Appends a vector's parts. With `insert`, text that is new gets an id. */
  split(vector: Vector, insert: boolean, parts: (Part | undefined)[], arena: Arena): void {
    const { length } = vector;
    const flat = this.table?.idsOf(vector, insert, arena) ?? flatten(vector, arena);
    const validity =
      flat.validity && kernels.countMask(flat.validity, length) < length ? flat.validity : 0;
    const nulls = validity && arena.allocate(length);
    if (nulls) kernels.invertMask(validity, length, nulls);
    parts.push(nulls ? { slot: Slot.Byte, values: nulls, validity: 0 } : undefined);

    if (this.slot === Slot.Int128) {
      for (const half of [0, 8]) {
        const values = arena.allocate(length * 8);
        kernels.unpackField(8, flat.values + half, 16, length, values);
        parts.push({ slot: Slot.Int64, values, validity });
      }
    } else if (this.slot === Slot.Float64) {
      const values = arena.allocate(length * 8);
      kernels.canonicalFloats(flat.values, length, values);
      parts.push({ slot: Slot.Int64, values, validity });
    } else {
      parts.push({ slot: slotOf(flat.type), values: flat.values, validity });
    }
  }

  /** The column's values, with none null. Those under nulls are safe to use. */
  join(read: PartReader, count: number, arena: Arena): FlatVector {
    const { type, slot, table } = this;
    if (table) return table.valuesOf({ rows: read(1, Slot.Int32), count }, arena);
    if (slot !== Slot.Int128)
      return flatVector(type, count, read(1, slot === Slot.Float64 ? Slot.Int64 : slot));
    const values = arena.allocate(count * widthOf(type));
    kernels.spreadWords(read(1, Slot.Int64), count, values, 16);
    kernels.spreadWords(read(2, Slot.Int64), count, values + 8, 16);
    return flatVector(type, count, values);
  }
}
