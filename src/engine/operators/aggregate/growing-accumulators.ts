// The accumulators that keep values outside the group's row, in memory of their own.
import { BatchBuilder, VectorBuilder } from '../../columns/builder.js';
import {
  flatten,
  gather,
  gatherBatch,
  gatherSlots,
  itemsOf,
  nullUnless,
  nullVector,
} from '../../columns/gather.js';
import { type Selection, selectionOf } from '../../columns/masks.js';
import { type Vector, flatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { Arena } from '../../memory/arena.js';
import type { Scope } from '../../memory/scope.js';
import { int32sAt } from '../../memory/views.js';
import { type DataType, INT32, isNested } from '../../plan/types.js';
import { firstAtLeast } from '../keys/binary-search.js';
import { comparable } from '../keys/sort-keys.js';
import { sortRows } from '../sort/sort-rows.js';
import { type Accumulator, stateField } from './accumulator.js';

const KEY = 0;
const KEPT_ROW = 8;
const SEEN = 16;

/** The least or greatest text or nested value, judged by its bytes or its sort key. */
export function bestKeyKeeper(type: DataType, greatest: boolean, scope: Scope): Accumulator {
  const keyBytes = new Arena(scope);
  const kept = isNested(type) ? new VectorBuilder(type, scope) : undefined;
  const keep: Accumulator['update'] = ({ address, stride }, groups, vector, arena) => {
    const { values: keys, validity } = comparable(vector, arena);
    const rows = arena.allocate(groups.count * 4);
    const count = kernels.findBestKeys(
      greatest,
      address,
      stride,
      groups.rows,
      groups.count,
      keys,
      validity,
      rows,
    );
    if (count === 0) return;
    const copies = gatherSlots(8, keys, { rows, count }, arena);
    kernels.copySlices(
      copies,
      count,
      keyBytes.allocate(kernels.totalLength(copies, count)),
      copies,
    );
    kernels.adoptBestKeys(address, stride, groups.rows, rows, count, copies, kept?.length ?? 0);
    kept?.append(gather(vector, { rows, count }, arena), arena);
  };
  return {
    width: SEEN + 1,
    update: keep,
    merge: keep,
    partials(states, range, arena) {
      const { count } = range;
      const seen = stateField(states, range, SEEN, 1, arena);
      if (!kept) return flatVector(type, count, stateField(states, range, KEY, 8, arena), seen);
      if (kept.length === 0) return nullVector(type, count, arena);
      const rows = stateField(states, range, KEPT_ROW, 4, arena);
      return nullUnless(flatten(gather(kept.view(), { rows, count }, arena), arena), seen, arena);
    },
  };
}

/** Each group's values as a list. They are sorted, since threads give them in no fixed order. */
export function collector(type: DataType, scope: Scope): Accumulator {
  const items = new BatchBuilder([INT32, type], scope);
  const sortMemory = new Arena(scope);
  /** The items in order of group and value, and each one's group. */
  let sorted: { order: number; groups: Int32Array } | undefined;

  const add = ({ rows, count }: Selection, values: Vector, wanted: number, arena: Arena): void => {
    const batch = { length: count, columns: [flatVector(INT32, count, rows), values] };
    items.append(wanted ? gatherBatch(batch, selectionOf(wanted, count, arena), arena) : batch);
    sorted = undefined;
  };
  return {
    width: 0,
    update: (_, groups, values, arena) =>
      add(groups, values, flatten(values, arena).validity, arena),
    merge(_, groups, partials, arena) {
      const lists = flatten(partials, arena);
      const values = itemsOf(lists, arena);
      const owners = arena.allocate(values.length * 4);
      const ownerOfItem = int32sAt(owners, values.length);
      const ranges = int32sAt(lists.values, lists.length * 2);
      let end = 0;
      int32sAt(groups.rows, groups.count).forEach((group, row) =>
        ownerOfItem.fill(group, end, (end += ranges[row * 2 + 1]!)),
      );
      add({ rows: owners, count: values.length }, values, 0, arena);
    },
    partials(_, { first, count }, arena) {
      const all = items.view();
      if (!sorted) {
        sortMemory.release();
        const order = sortRows(all, [{ columns: [0, 1], directions: [] }], sortMemory).order;
        const groups = flatten(gather(all.columns[0]!, order, sortMemory), sortMemory);
        sorted = { order: order.rows, groups: int32sAt(groups.values, all.length) };
      }
      const slots = arena.allocate(count * 8);
      const ranges = int32sAt(slots, count * 2);
      const start = firstAtLeast(sorted.groups, first);
      let end = start;
      for (let index = 0; index < count; index++) {
        ranges[index * 2] = end - start;
        while (sorted.groups[end] === first + index) end++;
        ranges[index * 2 + 1] = end - start - ranges[index * 2]!;
      }
      const values = gather(
        all.columns[1]!,
        { rows: sorted.order + start * 4, count: end - start },
        arena,
      );
      return flatVector({ kind: 'list', item: type }, count, slots, 0, [values]);
    },
  };
}
