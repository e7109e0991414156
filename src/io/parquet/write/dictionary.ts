import { flatten } from '../../../engine/columns/gather.js';
import {
  type FlatVector,
  type Vector,
  flatVector,
  slotOf,
} from '../../../engine/columns/vector.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import { Slot } from '../../../engine/kernels/slots.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Address } from '../../../engine/memory/heap.js';
import { Scope } from '../../../engine/memory/scope.js';
import { KeyTable } from '../../../engine/operators/keys/key-table.js';
import { ValueTable } from '../../../engine/operators/keys/value-table.js';
import { type DataType, INT64, isFloat } from '../../../engine/plan/types.js';
import { ByteBuffer } from './byte-buffer.js';
import { bitsFor } from './pages.js';

const MOST_ENTRIES = 1 << 16;
const MOST_TABLE_BYTES = 8 << 20;
/** After this many entries, values that have hardly repeated are taken to be unique. */
const TRIAL_ENTRIES = 4000;
const NEARLY_ALL = 0.97;
/** Compression shrinks PLAIN values to about this, and does little for indices. */
const PLAIN_COMPRESSION = 0.5;

/** The distinct values of a column chunk, and the index of each of its values among them. */
export class Dictionary {
  /** One int32 a value. */
  readonly indices: ByteBuffer;
  private readonly table: KeyTable | ValueTable;
  private readonly tableScope: Scope;
  private readonly scope: Scope;

  constructor(
    private readonly type: DataType,
    parent: Scope,
  ) {
    this.scope = new Scope(parent);
    this.tableScope = new Scope(this.scope);
    this.indices = new ByteBuffer(this.scope);
    // Floats go by their bits, because as keys -0 would become 0.
    this.table =
      slotOf(type) === Slot.Slice
        ? new ValueTable(type, this.tableScope)
        : new KeyTable([isFloat(type) ? INT64 : type], this.tableScope);
  }

  get size(): number {
    return this.table.size;
  }

  get bitWidth(): number {
    return bitsFor(this.size - 1);
  }

  private get count(): number {
    return this.indices.size / 4;
  }

  /** Whether more values are unlikely to make it pay. */
  get isHopeless(): boolean {
    if (this.size > MOST_ENTRIES || this.tableScope.bytes > MOST_TABLE_BYTES) return true;
    return this.size > TRIAL_ENTRIES && this.size > this.count * NEARLY_ALL;
  }

  /** Whether it makes the chunk smaller, given the size of its entries in the PLAIN encoding. */
  pays(entryBytes: number): boolean {
    const saved = (entryBytes / this.size) * (this.count - this.size) * PLAIN_COMPRESSION;
    return saved > (this.count * this.bitWidth) / 8;
  }

  /** None of the values may be null. */
  add(values: Vector, scratch: Arena): void {
    if (values.length > 0) this.indices.append(this.indicesOf(values, scratch), values.length * 4);
  }

  private indicesOf(values: Vector, scratch: Arena): Address {
    const { table } = this;
    if (table instanceof ValueTable) return table.idsOf(values, true, scratch).values;
    const { length } = values;
    const keys = isFloat(this.type)
      ? flatVector(INT64, length, flatten(values, scratch).values)
      : values;
    return table.insert({ length, columns: [keys] }, scratch);
  }

  entries(arena: Arena): FlatVector {
    const { table, size } = this;
    if (table instanceof KeyTable)
      return flatVector(this.type, size, table.keys(0, size, arena)[0]!.values);
    const rows = arena.allocate(size * 4);
    kernels.fillSequence(rows, 0, size);
    return table.valuesOf({ rows, count: size }, arena);
  }

  release(): void {
    this.scope.release();
  }
}
