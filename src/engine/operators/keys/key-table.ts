import { nullUnless } from '../../columns/gather.js';
import type { Batch, FlatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { Slot } from '../../kernels/slots.js';
import { type Arena, withArena } from '../../memory/arena.js';
import { type Address, roundUp } from '../../memory/heap.js';
import { Region } from '../../memory/region.js';
import type { Scope } from '../../memory/scope.js';
import type { DataType } from '../../plan/types.js';
import { Buckets } from './buckets.js';
import { KeyColumn } from './key-columns.js';
import { KeyLayout, type Part, type Span } from './key-layout.js';

/** An array indexed by the key itself is used while it has at most this many places for each key. */
const MOST_PLACES_PER_KEY = 8;
const MOST_DIRECT_BITS = 26;
const KEYS_PER_REPACK = 4096;

/**
 * Gives each distinct key a dense id, in order of first appearance. Nulls equal each other, as do
 * all NaNs, and -0 equals 0. With no key columns every row has the id 0.
 *
 * Keys are packed into only the bits that their values have needed so far, and are packed again when
 * a value falls outside those. So the table stays small, and most keys are a single word.
 */
export class KeyTable {
  size = 0;
  private layout: KeyLayout;
  private table: Region;
  private readonly columns: KeyColumn[];
  /** The index of each column's first part, which flags its nulls. */
  private readonly firstParts: number[] = [];
  /** One of these two indexes the table. */
  private readonly buckets: Buckets;
  private readonly direct: Region;

  /** `expected` is how many keys there may be, if that is known, so that the index need not grow. */
  constructor(
    types: readonly DataType[],
    private readonly scope: Scope,
    private readonly expected: number = 0,
  ) {
    this.columns = types.map((type) => new KeyColumn(type, scope));
    const spans: Span[] = [];
    for (const column of this.columns)
      this.firstParts.push(spans.push(...column.spans) - column.spans.length);
    this.layout = new KeyLayout(spans);
    this.table = new Region(scope);
    this.buckets = new Buckets(scope);
    this.direct = new Region(scope);
  }

  /** Each row's id, as int32. New keys are added. */
  insert(batch: Batch, arena: Arena): Address {
    const { length } = batch;
    if (this.columns.length === 0 && this.size > 0) return arena.filled(length * 4, 0);
    const parts = this.partsOf(batch, true, arena);
    const pitch = roundUp(length * 8, 16);
    let keys = arena.filled(this.layout.words * pitch, 0);
    if (this.layout.pack(parts, length, keys, pitch).length > 0) {
      this.adopt(this.layout.widened(parts, length, arena));
      keys = arena.filled(this.layout.words * pitch, 0);
      this.layout.pack(parts, length, keys, pitch);
    }
    this.makeRoom(this.size + length);
    return this.lookUp(keys, pitch, length, true, arena);
  }

  /** Each row's id, as int32, or -1 if the table lacks its key. */
  find(batch: Batch, arena: Arena): Address {
    const { length } = batch;
    if (this.size === 0) return arena.filled(length * 4, 0xff);
    const parts = this.partsOf(batch, false, arena);
    const pitch = roundUp(length * 8, 16);
    const keys = arena.filled(this.layout.words * pitch, 0);
    const misfits = this.layout.pack(parts, length, keys, pitch);
    const ids = this.lookUp(keys, pitch, length, false, arena);
    for (const index of misfits) this.layout.hideMisfits(index, parts[index]!, length, ids);
    return ids;
  }

  /** The keys of `count` ids from `first`, valid until the table is released. */
  keys(first: number, count: number, arena: Arena): FlatVector[] {
    return this.columns.map((column, index) => {
      const flagPart = this.firstParts[index]!;
      const vector = column.join(
        (part, slot) => this.unpack(flagPart + part, slot, first, count, arena),
        count,
        arena,
      );
      return nullUnless(vector, this.storedValidity(flagPart, first, count, arena), arena);
    });
  }

  private unpack(part: number, slot: Slot, first: number, count: number, arena: Arena): Address {
    const values = arena.allocate(count * 8);
    this.layout.unpack(
      part,
      this.table.address + first * this.layout.words * 8,
      count,
      slot,
      values,
    );
    return values;
  }

  private storedValidity(flagPart: number, first: number, count: number, arena: Arena): Address {
    if (this.layout.isConstant(flagPart)) return 0;
    const flags = this.unpack(flagPart, Slot.Byte, first, count, arena);
    kernels.invertMask(flags, count, flags);
    return flags;
  }

  private partsOf({ columns }: Batch, insert: boolean, arena: Arena): (Part | undefined)[] {
    const parts: (Part | undefined)[] = [];
    this.columns.forEach((column, index) => column.split(columns[index]!, insert, parts, arena));
    return parts;
  }

  private lookUp(
    keys: Address,
    pitch: number,
    count: number,
    insert: boolean,
    arena: Arena,
  ): Address {
    const { buckets, direct, size } = this;
    const table = this.table.address;
    const ids = arena.allocate(count * 4);
    if (direct.capacity > 0) {
      const foundAll = kernels.findDirectly(keys, count, direct.address, ids);
      if (insert && !foundAll)
        this.size = kernels.insertDirectly(keys, count, direct.address, ids, table, size);
      return ids;
    }
    const { words } = this.layout;
    const hashes = arena.allocate(count * 8);
    const unsettled = arena.allocate(count * 4);
    kernels.hashPackedKeys(keys, pitch, words, count, hashes);
    kernels.guessIds(hashes, count, buckets.address, buckets.bits, ids);
    const listed = kernels.checkGuesses(keys, pitch, words, count, ids, table, insert, unsettled);
    // prettier-ignore
    this.size = kernels.settleKeys(
      keys, pitch, words, hashes, unsettled, listed, ids, buckets.address, buckets.bits, table, size, insert,
    );
    return ids;
  }

  private makeRoom(wanted: number): void {
    const { buckets, direct, size } = this;
    const { words, usedBits } = this.layout;
    const entries = Math.max(wanted, this.expected);
    const table = this.table.ensure(entries * words * 8, size * words * 8);
    if (direct.capacity > 0) return;
    const places = 2 ** usedBits[0]!;
    if (
      words === 1 &&
      usedBits[0]! <= MOST_DIRECT_BITS &&
      places <= entries * MOST_PLACES_PER_KEY
    ) {
      buckets.release();
      kernels.fillBytes(direct.ensure(places * 4), 0, places * 4);
      kernels.reindexDirectly(table, size, direct.address);
    } else if (buckets.grow(entries)) {
      kernels.reindexKeys(table, words, size, buckets.address, buckets.bits);
    }
  }

  /** Packs the stored keys again in another layout. */
  private adopt(layout: KeyLayout): void {
    if (layout === this.layout) return;
    const stride = layout.words * 8;
    const table = new Region(this.scope);
    table.ensure(this.size * stride);
    for (let first = 0; first < this.size; first += KEYS_PER_REPACK) {
      const count = Math.min(KEYS_PER_REPACK, this.size - first);
      withArena((arena) => {
        const pitch = roundUp(count * 8, 16);
        const keys = arena.filled(layout.words * pitch, 0);
        layout.pack(this.storedParts(first, count, arena), count, keys, pitch);
        for (let word = 0; word < layout.words; word++) {
          kernels.spreadWords(
            keys + word * pitch,
            count,
            table.address + first * stride + word * 8,
            stride,
          );
        }
      });
    }
    this.table.release();
    this.buckets.release();
    this.direct.release();
    this.table = table;
    this.layout = layout;
  }

  private storedParts(first: number, count: number, arena: Arena): Part[] {
    return this.columns.flatMap(({ spans }, index) => {
      const flagPart = this.firstParts[index]!;
      // A null must count as the new base, not as the old.
      const validity = this.storedValidity(flagPart, first, count, arena);
      return spans.map((_, part) => ({
        slot: Slot.Int64,
        values: this.unpack(flagPart + part, Slot.Int64, first, count, arena),
        validity: part === 0 ? 0 : validity,
      }));
    });
  }
}
