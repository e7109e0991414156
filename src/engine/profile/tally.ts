import { gatherSlots } from '../columns/gather.js';
import { flatVector } from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import type { Scope } from '../memory/scope.js';
import { float64sAt, int32sAt, int64sAt } from '../memory/views.js';
import { sortRows } from '../operators/sort/sort-rows.js';
import { MAX_DECIMAL_PRECISION, decimalType } from '../plan/types.js';
import { KEY_BYTES, type Keys } from './keys.js';

/** Keys, each with an f64 that counts it. */
export interface CountedKeys extends Keys {
  readonly counts: Address;
}

/** Counted keys as plain data. Each key is two halves. */
export interface SavedKeys {
  readonly keys: BigInt64Array;
  readonly counts: Float64Array;
}

const HEADER_BYTES = 16;
const FIRST_ROOM = 64;
/** A type whose values sort as keys do. */
const KEY_TYPE = decimalType(MAX_DECIMAL_PRECISION, 0);

/** Counts up to `limit` distinct keys. `kernels/assembly/profile/tally.ts` has the layout. */
class Tally {
  /** How many low bits of each key are cleared before it is counted. */
  protected shift = 0;
  protected address: Address = 0;
  protected room = 0;

  /** `limit` is a power of two. */
  constructor(
    private readonly scope: Scope,
    private readonly limit: number = Infinity,
  ) {
    this.allocate(FIRST_ROOM);
  }

  /** In order of arrival. They are valid until the tally changes. */
  get entries(): CountedKeys {
    const keys = this.address + HEADER_BYTES;
    return { keys, counts: keys + this.room * KEY_BYTES, length: int32sAt(this.address, 1)[0]! };
  }

  /** Keys with no counts count once each. `makeRoom` is called whenever the limit is in the way. */
  protected count(added: Keys & { counts?: Address }, makeRoom?: () => void): void {
    const { keys, counts = 0, length } = added;
    for (let row = 0; ;) {
      row = kernels.addToTally(this.address, this.room, this.shift, keys, counts, row, length);
      if (row === length) return;
      if (this.room < this.limit) this.grow();
      else makeRoom!();
    }
  }

  /** Starts again from its own first `length` entries, after they or the shift have changed. */
  protected rebuild(length: number): void {
    const kept = { ...this.entries, length };
    kernels.clearTally(this.address, this.room);
    this.count(kept);
  }

  private grow(): void {
    const { address, entries } = this;
    this.allocate(this.room * 2);
    this.count(entries);
    this.scope.free(address);
  }

  private allocate(room: number): void {
    this.room = room;
    this.address = this.scope.allocate(kernels.tallyBytes(room));
    kernels.clearTally(this.address, room);
  }
}

/**
 * The summary of Misra and Gries. It counts exactly until it is full. Then it takes the median from
 * every count, which frees half of its room. Of `n` keys it takes under `2n / limit` from any one.
 */
export class FrequentKeys extends Tally {
  /** The most that has been taken from any one count. */
  shortfall = 0;

  /** `onTaken` is handed all that is taken from the counts, and may change what it is handed. */
  add(added: Keys, arena: Arena, onTaken: (taken: CountedKeys) => void): void {
    let spare: Address | undefined;
    this.count(added, () => {
      const { keys, counts, length } = this.entries;
      spare ??= arena.allocate(length * (KEY_BYTES + 8));
      const taken = { keys: spare, counts: spare + length * KEY_BYTES, length };
      const amount = kernels.medianCount(counts, length);
      kernels.copyBytes(taken.keys, keys, length * KEY_BYTES);
      this.rebuild(kernels.lowerCounts(keys, counts, length, amount, taken.counts));
      this.shortfall += amount;
      onTaken(taken);
    });
  }
}

/** Counts by cell: the keys that agree in all but their lowest `shift` bits. */
export interface SavedCells extends SavedKeys {
  readonly shift: number;
}

/**
 * Counts keys in the narrowest cells of which at most `limit` are occupied. Unlike a sample or a
 * digest, it ends the same in whatever order keys come, and bounds every quantile with certainty.
 */
export class CellTally extends Tally {
  constructor(scope: Scope, limit: number, narrowest: number) {
    super(scope, limit);
    this.shift = narrowest;
  }

  add(added: Keys): void {
    this.count(added, () => this.widenTo(this.shift + 1));
  }

  merge(other: SavedCells, arena: Arena): void {
    if (other.shift > this.shift) this.widenTo(other.shift);
    this.add(loadKeys(other, arena));
  }

  save(arena: Arena): SavedCells {
    return { ...saveKeys(sortKeys(this.entries, arena)), shift: this.shift };
  }

  private widenTo(shift: number): void {
    this.shift = shift;
    this.rebuild(this.entries.length);
  }
}

/** Counts only some keys that are known beforehand. */
export class ChosenKeys extends Tally {
  readonly counts: Float64Array;

  constructor(chosen: Keys, scope: Scope) {
    super(scope);
    this.count(chosen);
    this.counts = float64sAt(this.entries.counts, chosen.length).fill(0);
  }

  /** Returns the rows that are the first with their key, and the place of each among the chosen. */
  add({ keys, length }: Keys, arena: Arena): { rows: Address; places: Int32Array } {
    const [rows, places] = [arena.allocate(length * 4), arena.allocate(length * 4)];
    const { address, room, entries } = this;
    const count = kernels.recountTally(address, room, keys, length, entries.counts, rows, places);
    return { rows, places: int32sAt(places, count) };
  }
}

export function sortKeys({ keys, counts, length }: CountedKeys, arena: Arena): CountedKeys {
  const batch = { length, columns: [flatVector(KEY_TYPE, length, keys)] };
  const { order } = sortRows(batch, [{ columns: [0], directions: [] }], arena);
  return {
    keys: gatherSlots(KEY_BYTES, keys, order, arena),
    counts: gatherSlots(8, counts, order, arena),
    length,
  };
}

export function saveKeys({ keys, counts, length }: CountedKeys): SavedKeys {
  return { keys: int64sAt(keys, length * 2).slice(), counts: float64sAt(counts, length).slice() };
}

export function loadKeys(saved: SavedKeys, arena: Arena): CountedKeys {
  const { length } = saved.counts;
  const [keys, counts] = [arena.allocate(length * KEY_BYTES), arena.allocate(length * 8)];
  int64sAt(keys, length * 2).set(saved.keys);
  float64sAt(counts, length).set(saved.counts);
  return { keys, counts, length };
}
