// The fast path: columns with no list or map in them.
import { flatten, gather, gatherSlots } from '../../../engine/columns/gather.js';
import { intersectMasks, selectionOf } from '../../../engine/columns/masks.js';
import type { Vector } from '../../../engine/columns/vector.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Address } from '../../../engine/memory/heap.js';
import type { Scope } from '../../../engine/memory/scope.js';
import type { Field } from '../../../engine/plan/types.js';
import type { ColumnEncoder, EncodedColumn } from './column-encoder.js';
import { LeafEncoder } from './leaf-encoder.js';
import type { KernelCodec } from './pages.js';
import { type LeafType, schemaElements } from './schema.js';

/** Memory that the columns of a file share, since they take turns. */
export interface Scratch {
  readonly column: Arena;
  readonly leaf: Arena;
}

export class KernelColumn implements ColumnEncoder {
  /** Depth first. */
  private readonly leaves: LeafEncoder[];
  private readonly arena: Arena;

  constructor(
    private readonly field: Field,
    codec: KernelCodec,
    scope: Scope,
    scratch: Scratch,
  ) {
    const leavesOf = ({ name, type }: Field, above: readonly string[]): LeafEncoder[] =>
      type.kind === 'struct'
        ? type.fields.flatMap((inner) => leavesOf(inner, [...above, name]))
        : [new LeafEncoder([...above, name], type as LeafType, codec, scope, scratch.leaf)];
    this.leaves = leavesOf(field, []);
    this.arena = scratch.column;
  }

  append(vector: Vector): void {
    this.arena.reset();
    this.shred(vector, 0, this.arena.filled(vector.length, 0), this.leaves.values());
  }

  finish(): EncodedColumn {
    return {
      elements: schemaElements(this.field),
      chunks: this.leaves.map((leaf) => leaf.finish()),
    };
  }

  /** `reached` is the mask of rows in which no struct above is null, or 0 for every row. */
  private shred(
    vector: Vector,
    reached: Address,
    levelsAbove: Address,
    leaves: Iterator<LeafEncoder, undefined>,
  ): void {
    const { arena } = this;
    const rows = vector.length;
    const present = intersectMasks(reached, validityOf(vector, arena), rows, arena);
    const levels = arena.allocate(rows);
    kernels.raiseLevels(levelsAbove, present || arena.filled(rows, 1), rows, levels);
    if (vector.type.kind === 'struct') {
      for (const field of flatten(vector, arena).children)
        this.shred(field, present, levels, leaves);
      return;
    }
    const hasNulls = present !== 0 && kernels.countMask(present, rows) < rows;
    const values = hasNulls ? gather(vector, selectionOf(present, rows, arena), arena) : vector;
    leaves.next().value!.append({ levels, rows }, values);
  }
}

function validityOf(vector: Vector, arena: Arena): Address {
  if (vector.type.kind === 'null') return arena.filled(vector.length, 0);
  if (vector.encoding === 'flat') return vector.validity;
  const { entries, indices, length } = vector;
  return (
    entries.validity && gatherSlots(1, entries.validity, { rows: indices, count: length }, arena)
  );
}
