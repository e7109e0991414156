import { kernels } from '../kernels/kernels.js';
import { Slot } from '../kernels/slots.js';
import { Arena } from '../memory/arena.js';
import { Region } from '../memory/region.js';
import { Scope } from '../memory/scope.js';
import { type DataType, childTypes } from '../plan/types.js';
import { flatten, itemsOf } from './gather.js';
import { type Batch, type FlatVector, type Vector, flatVector, slotOf, widthOf } from './vector.js';

/** Collects vectors into one that owns all of its memory, text and items included. */
export class VectorBuilder {
  length = 0;
  private hasNulls = false;
  private readonly values: Region;
  private readonly validity: Region;
  private readonly text: Arena;
  private readonly children: VectorBuilder[];

  constructor(
    readonly type: DataType,
    scope: Scope,
  ) {
    this.values = new Region(scope);
    this.validity = new Region(scope);
    this.text = new Arena(scope);
    this.children = childTypes(type).map((child) => new VectorBuilder(child, scope));
  }

  /** Copies the rows. `scratch` is used only during the call. */
  append(vector: Vector, scratch: Arena): void {
    const flat = flatten(vector, scratch);
    const { length } = flat;
    const width = widthOf(this.type);
    const used = this.length * width;
    const target = this.values.ensure(used + length * width, used) + used;
    switch (slotOf(this.type)) {
      case Slot.Slice: {
        const bytes = this.text.allocate(kernels.totalLength(flat.values, length));
        kernels.copySlices(flat.values, length, bytes, target);
        break;
      }
      case Slot.Range: {
        const items = this.children[0]!;
        kernels.layOutSpans(flat.values, length, items.length, target);
        items.append(itemsOf(flat, scratch), scratch);
        break;
      }
      case Slot.None:
        this.children.forEach((field, index) => field.append(flat.children[index]!, scratch));
        break;
      default:
        kernels.copyBytes(target, flat.values, length * width);
    }
    this.appendValidity(flat);
    this.length += length;
  }

  /** The rows so far, valid until the next `append` or `clear`. */
  view(): FlatVector {
    const validity = this.hasNulls ? this.validity.address : 0;
    const children = this.children.map((child) => child.view());
    return flatVector(this.type, this.length, this.values.ensure(0), validity, children);
  }

  /** Forgets the rows, and keeps most of the memory. */
  clear(): void {
    this.length = 0;
    this.hasNulls = false;
    this.text.reset();
    for (const child of this.children) child.clear();
  }

  private appendValidity({ validity, length }: FlatVector): void {
    if (!this.hasNulls && (!validity || kernels.countMask(validity, length) === length)) return;
    const address = this.validity.ensure(this.length + length);
    if (!this.hasNulls) kernels.fillBytes(address, 1, this.length);
    this.hasNulls = true;
    if (validity) kernels.copyBytes(address + this.length, validity, length);
    else kernels.fillBytes(address + this.length, 1, length);
  }
}

/** Collects batches into one that owns all of its memory. */
export class BatchBuilder {
  length = 0;
  private readonly scope: Scope;
  private readonly scratch: Arena;
  private readonly columns: VectorBuilder[];

  constructor(types: readonly DataType[], parent: Scope) {
    this.scope = new Scope(parent);
    this.scratch = new Arena(parent);
    this.columns = types.map((type) => new VectorBuilder(type, this.scope));
  }

  /** The memory that the rows hold, with the room kept for more. */
  get bytes(): number {
    return this.scope.bytes;
  }

  append(batch: Batch): void {
    this.columns.forEach((builder, index) => {
      this.scratch.reset();
      builder.append(batch.columns[index]!, this.scratch);
    });
    this.length += batch.length;
  }

  /** The rows so far, valid until the next `append` or `clear`. */
  view(): Batch {
    return { length: this.length, columns: this.columns.map((builder) => builder.view()) };
  }

  /** Forgets the rows, and gives their memory back. */
  clear(): void {
    this.length = 0;
    for (const builder of this.columns) builder.clear();
    this.scope.release();
    this.scratch.release();
  }
}
