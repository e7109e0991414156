import { flatten, nullUnless } from '../../columns/gather.js';
import { type Batch, type FlatVector, flatVector, slotOf, widthOf } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { Slot } from '../../kernels/slots.js';
import type { Arena } from '../../memory/arena.js';
import { type Address, roundUp } from '../../memory/heap.js';
import { Region } from '../../memory/region.js';
import type { Scope } from '../../memory/scope.js';
import { type DataType, INT32, isNested } from '../../plan/types.js';
import { Buckets } from './buckets.js';
import { ValueTable } from './value-table.js';

/** Where one key column lies in a row. */
interface KeyField {
  readonly type: DataType;
  /** For types of no fixed width, whose ids are packed in their place. */
  readonly values: ValueTable | undefined;
  readonly width: number;
  readonly offset: number;
  readonly flagOffset: number;
  hasNulls: boolean;
}

/**
 * Gives each distinct key a dense id, in order of first appearance. Nulls equal each other, as do
 * all NaNs, and -0 equals 0. With no key columns every row has the id 0.
 * `kernels/assembly/keys/key-table.ts` has the layout.
 */
export class KeyTable {
  size = 0;
  /** The bytes from one row to the next. */
  readonly stride: number;
  private readonly fields: KeyField[];
  private readonly words: number;
  private readonly rows: Region;
  private readonly buckets: Buckets;

  /** Each key gets `payloadBytes` for the caller's use, zeroed at first. */
  constructor(types: readonly DataType[], scope: Scope, payloadBytes: number = 0) {
    const varies = types.map((type) => slotOf(type) === Slot.Slice || isNested(type));
    const widths = types.map((type, index) => widthOf(varies[index] ? INT32 : type));
    const widthBefore = (end: number): number => widths.slice(0, end).reduce((a, b) => a + b, 0);
    this.fields = types.map((type, index) => ({
      type,
      values: varies[index] ? new ValueTable(type, scope) : undefined,
      width: widths[index]!,
      offset: widthBefore(index),
      flagOffset: widthBefore(types.length) + index,
      hasNulls: false,
    }));
    this.words = Math.max(1, Math.ceil((widthBefore(types.length) + types.length) / 8));
    this.stride = this.words * 8 + roundUp(payloadBytes, 8);
    this.rows = new Region(scope);
    this.buckets = new Buckets(scope);
  }

  /** The payload of id 0. It moves when keys are added. */
  get payload(): Address {
    return this.rows.address + this.words * 8;
  }

  /** Each row's id, as int32. New keys are added. */
  insert(keys: Batch, arena: Arena): Address {
    return this.lookUp(keys, true, arena);
  }

  /** Each row's id, as int32, or -1 if the table lacks its key. */
  find(keys: Batch, arena: Arena): Address {
    return this.lookUp(keys, false, arena);
  }

  /** The keys of `count` ids from `first`, valid until the table is released. */
  keys(first: number, count: number, arena: Arena): FlatVector[] {
    const unpack = (width: number, offset: number): Address => {
      const target = arena.allocate(count * width);
      kernels.unpackField(
        width,
        this.rows.address + first * this.stride + offset,
        this.stride,
        count,
        target,
      );
      return target;
    };
    return this.fields.map((field) => {
      const slots = unpack(field.width, field.offset);
      const vector =
        field.values?.valuesOf({ rows: slots, count }, arena) ??
        flatVector(field.type, count, slots);
      if (!field.hasNulls) return vector;
      const flags = unpack(1, field.flagOffset);
      kernels.invertMask(flags, count, flags);
      return nullUnless(vector, flags, arena);
    });
  }

  private lookUp(batch: Batch, insert: boolean, arena: Arena): Address {
    const { length } = batch;
    const { words, stride, buckets, size } = this;
    if (this.fields.length === 0 && size > 0) return arena.filled(length * 4, 0);
    const keys = this.pack(batch, insert, arena);
    const hashes = arena.allocate(length * 8);
    const ids = arena.allocate(length * 4);
    const unsettled = arena.allocate(length * 4);
    kernels.hashPackedKeys(keys, words, length, hashes);

    let rows = this.makeRoom(Math.max(size, 1));
    kernels.guessIds(hashes, length, buckets.address, buckets.bits, ids);
    const count = kernels.checkGuesses(keys, words, length, ids, rows, stride, insert, unsettled);
    if (count === 0) return ids;
    if (insert) rows = this.makeRoom(size + count);
    // prettier-ignore
    this.size = kernels.settleKeys(
      keys, words, hashes, unsettled, count, ids, buckets.address, buckets.bits, rows, stride, size, insert,
    );
    return ids;
  }

  private makeRoom(entries: number): Address {
    const { buckets, size, stride } = this;
    const rows = this.rows.ensure(entries * stride, size * stride);
    if (buckets.grow(entries)) {
      kernels.reindexKeys(rows, stride, this.words, size, buckets.address, buckets.bits);
    }
    return rows;
  }

  private pack({ columns, length }: Batch, insert: boolean, arena: Arena): Address {
    const stride = this.words * 8;
    const keys = arena.filled(length * stride, 0);
    this.fields.forEach((field, index) => {
      const vector = columns[index]!;
      const { type, values, validity } =
        field.values?.idsOf(vector, insert, arena) ?? flatten(vector, arena);
      const target = keys + field.offset;
      kernels.packKeyValues(slotOf(type), values, length, target, stride);
      if (
        validity &&
        kernels.packKeyNulls(validity, length, target, field.width, keys + field.flagOffset, stride)
      ) {
        field.hasNulls = true;
      }
    });
    return keys;
  }
}
