import type { FlatVector, Vector } from '../../../engine/columns/vector.js';
import type { Arena } from '../../../engine/memory/arena.js';

/** The nulls of a struct, or the nulls and ranges of a list. */
export type Shell = Pick<FlatVector, 'length' | 'values' | 'validity'>;

/** Reads one leaf of one piece. The fast path and the general path each have one. */
export interface LeafReader {
  /** How many rows `take` can give now. */
  readonly ready: number;
  /** Makes at least one row ready when none is. It invalidates what was taken. */
  advance(): Promise<void>;
  /** The leaf's values in the next rows: one a row, or one an item if it is in a list. */
  take(rows: number, arena: Arena): Vector;
  /** What the rows last taken say of the leaf's enclosure at `depth`. */
  shell(depth: number, arena: Arena): Shell;
}
