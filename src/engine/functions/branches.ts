// Computing an argument for some rows only, and putting such parts together.
import { concatenate, gather, gatherOrNull } from '../columns/gather.js';
import { type Selection, selectionOf } from '../columns/masks.js';
import {
  type Batch,
  type FlatVector,
  type Vector,
  flatVector,
  widthOf,
} from '../columns/vector.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { type DataType, isNested } from '../plan/types.js';
import { spread, validRows, written } from './computation.js';
import type { Branch } from './definition.js';

/** The values of some rows of a result. */
export interface Part {
  readonly rows: Selection;
  /** One value for each selected row. */
  readonly vector: Vector;
}

/** Computes a branch for the rows of a mask, or gives undefined if there are none. */
export function computePart(
  branch: Branch,
  batch: Batch,
  mask: Address,
  arena: Arena,
): Part | undefined {
  const rows = selectionOf(mask, batch.length, arena);
  if (rows.count === 0) return undefined;
  return {
    rows,
    vector: branch.compute(batch, arena, rows.count === batch.length ? undefined : rows),
  };
}

/** The rows of a mask, from a vector that has been computed for all. */
export function pickPart(vector: Vector, mask: Address, arena: Arena): Part {
  const rows = selectionOf(mask, vector.length, arena);
  return { rows, vector: gather(vector, rows, arena) };
}

/** Picking rows out and putting them back pays only if it leaves at most this share of them. */
const MOST_WORTH_PICKING = 1 / 4;

/** Computes a branch at least for the rows of a mask. The other rows are unspecified. */
export function computeWhere(
  branch: Branch,
  type: DataType,
  batch: Batch,
  mask: Address,
  arena: Arena,
): FlatVector {
  if (
    branch.neverFails &&
    kernels.countMask(mask, batch.length) > batch.length * MOST_WORTH_PICKING
  ) {
    return spread(branch.compute(batch, arena), arena);
  }
  return spread(
    assemble(type, batch.length, [computePart(branch, batch, mask, arena)], arena),
    arena,
  );
}

/** One vector from parts that do not overlap. Rows that no part has are null. */
export function assemble(
  type: DataType,
  length: number,
  given: readonly (Part | undefined)[],
  arena: Arena,
): Vector {
  const parts = given.filter((part) => part !== undefined);
  const whole = parts.find((part) => part.rows.count === length);
  if (whole) return whole.vector;
  if (isNested(type)) return assembleNested(type, length, parts, arena);
  const width = widthOf(type);
  const values = arena.filled(length * width, 0);
  const flats = parts.map((part) => spread(part.vector, arena));
  const covered = parts.reduce((sum, part) => sum + part.rows.count, 0);
  const validity =
    covered < length || flats.some((flat) => flat.validity) ? arena.filled(length, 0) : 0;
  parts.forEach(({ rows: { rows, count } }, index) => {
    kernels.scatter(width, flats[index]!.values, rows, count, values);
    if (validity) kernels.scatter(1, validRows(flats[index]!, arena), rows, count, validity);
  });
  return flatVector(type, length, values, validity);
}

function assembleNested(
  type: DataType,
  length: number,
  parts: readonly Part[],
  arena: Arena,
): Vector {
  const sources = arena.filled(length * 4, 0xff);
  let first = 0;
  for (const { rows, count } of parts.map((part) => part.rows)) {
    const positions = written(arena, count * 4, (target) =>
      kernels.fillSequence(target, first, count),
    );
    kernels.scatter(4, positions, rows, count, sources);
    first += count;
  }
  const all = concatenate(
    type,
    parts.map((part) => part.vector),
    arena,
  );
  return gatherOrNull([all], { rows: sources, count: length }, arena)[0]!;
}
