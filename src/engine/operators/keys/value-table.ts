import { VectorBuilder } from '../../columns/builder.js';
import { flatten, gather, gatherSlots, nullVector } from '../../columns/gather.js';
import type { Selection } from '../../columns/masks.js';
import { type FlatVector, type Vector, flatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { Region } from '../../memory/region.js';
import type { Scope } from '../../memory/scope.js';
import { type DataType, INT32, isNested } from '../../plan/types.js';
import { Buckets } from './buckets.js';
import { comparable } from './sort-keys.js';

/** The ids found so far for the entries of one dictionary. */
interface KnownEntries {
  readonly entries: FlatVector;
  readonly insert: boolean;
  readonly seen: Address;
  readonly ids: Address;
}

/** Gives dense int32 ids to values of no fixed width, so that they can be part of a packed key. */
export class ValueTable {
  size = 0;
  private known: KnownEntries | undefined;
  private readonly buckets: Buckets;
  private readonly slices: Region;
  private readonly bytes: Arena;
  private readonly knownMemory: Arena;
  /** Nested values are looked up by their sort keys, so the values themselves are kept here. */
  private readonly nested: VectorBuilder | undefined;

  constructor(
    private readonly type: DataType,
    scope: Scope,
  ) {
    this.buckets = new Buckets(scope);
    this.slices = new Region(scope);
    this.bytes = new Arena(scope);
    this.knownMemory = new Arena(scope);
    this.nested = isNested(type) ? new VectorBuilder(type, scope) : undefined;
  }

  /** Each row's id, null where it is null. A new value is added if `insert`, and is -1 otherwise. */
  idsOf(vector: Vector, insert: boolean, arena: Arena): FlatVector {
    if (vector.encoding === 'flat') return this.lookUp(vector, insert, arena);
    const { entries, indices, length } = vector;
    const known = this.knownEntries(entries, insert);
    const rows = arena.allocate(length * 4);
    const unseen = { rows, count: kernels.listUnseenEntries(indices, length, known.seen, rows) };
    if (unseen.count > 0) {
      const found = this.lookUp(gather(entries, unseen, arena), insert, arena);
      kernels.scatter(4, found.values, rows, unseen.count, known.ids);
    }
    const entryIds = flatVector(INT32, entries.length, known.ids, entries.validity);
    return flatten(gather(entryIds, { rows: indices, count: length }, arena), arena);
  }

  /** The values that have these ids. The id 0 is always safe to ask for. */
  valuesOf(ids: Selection, arena: Arena): FlatVector {
    if (this.size === 0) return nullVector(this.type, ids.count, arena);
    if (this.nested) return flatten(gather(this.nested.view(), ids, arena), arena);
    return flatVector(this.type, ids.count, gatherSlots(8, this.slices.address, ids, arena));
  }

  private knownEntries(entries: FlatVector, insert: boolean): KnownEntries {
    if (this.known?.entries !== entries || this.known.insert !== insert) {
      this.knownMemory.reset();
      const seen = this.knownMemory.filled(entries.length, 0);
      this.known = { entries, insert, seen, ids: this.knownMemory.allocate(entries.length * 4) };
    }
    return this.known;
  }

  private lookUp(vector: Vector, insert: boolean, arena: Arena): FlatVector {
    const { values, validity, length } = comparable(vector, arena);
    const { buckets, size } = this;
    const room = size + (insert ? length : 0);
    const slices = this.slices.ensure(room * 8);
    if (buckets.grow(room)) kernels.reindexTexts(slices, size, buckets.address, buckets.bits);

    const hashes = arena.allocate(length * 8);
    const ids = arena.allocate(length * 4);
    const firstRows = insert ? arena.allocate(length * 4) : 0;
    kernels.hashTexts(values, length, hashes);
    kernels.guessIds(hashes, length, buckets.address, buckets.bits, ids);
    const guessed = arena.allocate(length * 8);
    const unsettled = arena.allocate(length * 4);
    const listed = kernels.checkTextGuesses(
      values,
      validity,
      length,
      ids,
      slices,
      insert,
      guessed,
      unsettled,
    );
    // prettier-ignore
    this.size = kernels.settleTexts(
      values, hashes, unsettled, listed, ids, buckets.address, buckets.bits, slices, size, firstRows,
    );

    const count = this.size - size;
    if (count > 0) {
      const added = slices + size * 8;
      kernels.copySlices(
        added,
        count,
        this.bytes.allocate(kernels.totalLength(added, count)),
        added,
      );
      this.nested?.append(gather(vector, { rows: firstRows, count }, arena), arena);
    }
    return flatVector(INT32, length, ids, validity);
  }
}
