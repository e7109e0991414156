// Looking into lists and maps. These work on whole vectors, and read no value into JavaScript.
import { flatten, gather, gatherOrNull, trueRows } from '../../columns/gather.js';
import { intersectMasks } from '../../columns/masks.js';
import { type FlatVector, type Vector, flatVector } from '../../columns/vector.js';
import { DataError } from '../../errors.js';
import { kernels } from '../../kernels/kernels.js';
import { Slot } from '../../kernels/slots.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { bytesAt, int32sAt } from '../../memory/views.js';
import { type Expression, column } from '../../plan/expressions.js';
import {
  BOOLEAN,
  type DataType,
  INT32,
  INT64,
  type ListType,
  type MapType,
} from '../../plan/types.js';
import { comparable, comparer } from '../comparison.js';
import { invert, spread, unite, written } from '../computation.js';
import type { CallSite, Definition, Definitions } from '../definition.js';
import { presentRows } from '../logic.js';
import { Integers } from '../numbers/integers.js';
import { compactItems, spanLengths } from './items.js';
import { fieldOf } from './structs.js';

export function listTypeOf(site: CallSite, arg: Expression): ListType {
  if (arg.type.kind !== 'list') throw site.mismatch('a list', arg);
  return arg.type;
}

export function mapTypeOf(site: CallSite, arg: Expression): MapType {
  if (arg.type.kind !== 'map') throw site.mismatch('a map', arg);
  return arg.type;
}

/** A list or map and what to look for in it, converted so that items or keys compare with that. */
function searchArguments(site: CallSite, kind: 'list' | 'map'): [Expression, Expression] {
  const [subject, sought] = site.expect(2);
  const type = kind === 'list' ? listTypeOf(site, subject) : mapTypeOf(site, subject);
  const member = column(
    type.kind === 'list' ? { name: 'item', type: type.item } : { name: 'key', type: type.key },
  );
  const needle = comparable(site, [member, sought])[1]!;
  const wider: DataType =
    type.kind === 'list' ? { ...type, item: needle.type } : { ...type, key: needle.type };
  return [site.cast(subject, wider), needle];
}

interface Search {
  /** The lists or maps, with their items in row order. */
  readonly subject: FlatVector;
  /** An int32 a row: where the needle first is, from 1, or 0. */
  readonly positions: Address;
  readonly validity: Address;
}

function search([given, needles]: readonly Vector[], arena: Arena): Search {
  const subject = compactItems(flatten(given!, arena), arena);
  const { values: ranges, length, type } = subject;
  const items = subject.children[0]!;
  const members = type.kind === 'map' ? fieldOf(items, 0, arena) : items;
  const owners = written(arena, items.length * 4, (target) =>
    kernels.ownersOfItems(ranges, length, target),
  );
  const sought = gather(needles!, { rows: owners, count: items.length }, arena);
  const equal = comparer('eq', members.type)([members, sought], items.length, arena);
  return {
    subject,
    positions: firstIn(subject, trueRows(equal, arena), arena),
    validity: intersectMasks(subject.validity, spread(needles!, arena).validity, length, arena),
  };
}

function firstIn({ values, length }: FlatVector, mask: Address, arena: Arena): Address {
  return written(arena, length * 4, (target) =>
    kernels.firstItemsInMask(values, mask, length, target),
  );
}

function areNonZero(positions: Address, length: number, arena: Arena): Address {
  const zeros = arena.filled(length * 4, 0);
  return written(arena, length, (target) =>
    kernels.compareRows(Slot.Int32, 0, 1, positions, zeros, length, target),
  );
}

/** For each row, the index in the child vector of the item at a position, or -1. */
function locate(
  { values, length }: FlatVector,
  positions: Address,
  validity: Address,
  fromOne: boolean,
  arena: Arena,
): Address {
  return written(arena, length * 4, (target) =>
    kernels.locateItems(values, positions, validity, Number(fromOne), length, target),
  );
}

/** One item of a list, or the value for a key of a map. */
function item({ fromOne, orNull }: { fromOne: boolean; orNull: boolean }): Definition {
  return {
    resolve(site) {
      const [subject, position] = site.expect(2);
      if (subject.type.kind === 'map') return site.resolve('mapGet', site.args);
      if (subject.type.kind !== 'list') throw site.mismatch('a list or a map', subject);
      return site.call([subject, site.convert(position, INT32)], subject.type.item);
    },
    neverFails: orNull,
    bind: () => (args, length, arena) => {
      const [lists, positions] = args.map((arg) => spread(arg, arena)) as [FlatVector, FlatVector];
      const validity = intersectMasks(lists.validity, positions.validity, length, arena);
      const rows = locate(lists, positions.values, validity, fromOne, arena);
      if (!orNull) checkFound(int32sAt(rows, length), validity, lists, positions);
      return gatherOrNull(lists.children, { rows, count: length }, arena)[0]!;
    },
  };
}

function checkFound(
  indices: Int32Array,
  validity: Address,
  lists: FlatVector,
  positions: FlatVector,
): void {
  const present = validity ? bytesAt(validity, indices.length) : undefined;
  const row = indices.findIndex((index, at) => index < 0 && present?.[at] !== 0);
  if (row < 0) return;
  const position = int32sAt(positions.values, indices.length)[row]!;
  const size = int32sAt(lists.values, indices.length * 2)[row * 2 + 1]!;
  throw new DataError(
    'INVALID_VALUE',
    `A list of ${size} items has no position ${position}; positions count from 1, or back from -1. ` +
      'Use tryElementAt to get null for such rows.',
  );
}

/** A function of a list or map and something to look for in it. */
function searching(
  kind: 'list' | 'map',
  returns: DataType | undefined,
  answer: (found: Search, length: number, arena: Arena) => Vector,
): Definition {
  return {
    resolve(site) {
      const args = searchArguments(site, kind);
      return site.call(args, returns ?? (args[0].type as MapType).value);
    },
    neverFails: true,
    bind: () => (args, length, arena) => answer(search(args, arena), length, arena),
  };
}

export const LIST_ACCESS_FUNCTIONS: Definitions = {
  size: {
    resolve(site) {
      const [arg] = site.expect(1);
      if (arg.type.kind !== 'list' && arg.type.kind !== 'map')
        throw site.mismatch('a list or a map', arg);
      return site.call([arg], INT32);
    },
    neverFails: true,
    bind: () => spanLengths,
  },
  get: item({ fromOne: false, orNull: true }),
  elementAt: item({ fromOne: true, orNull: false }),
  tryElementAt: item({ fromOne: true, orNull: true }),
  listPosition: searching('list', INT64, ({ positions, validity }, length, arena) =>
    flatVector(INT64, length, new Integers(positions, 4, length, arena).as(INT64), validity),
  ),
  /** Null if the item is not found and the list has a null. */
  listContains: searching('list', BOOLEAN, ({ subject, positions, validity }, length, arena) => {
    const items = subject.children[0]!;
    const nulls = firstIn(subject, invert(presentRows(items, arena), items.length, arena), arena);
    const found = areNonZero(positions, length, arena);
    const known = unite(
      found,
      invert(areNonZero(nulls, length, arena), length, arena),
      length,
      arena,
    );
    return flatVector(BOOLEAN, length, found, intersectMasks(validity, known, length, arena));
  }),
  containsKey: searching('map', BOOLEAN, ({ positions, validity }, length, arena) =>
    flatVector(BOOLEAN, length, areNonZero(positions, length, arena), validity),
  ),
  mapGet: searching('map', undefined, ({ subject, positions, validity }, count, arena) => {
    const rows = locate(subject, positions, validity, true, arena);
    return gatherOrNull([fieldOf(subject.children[0]!, 1, arena)], { rows, count }, arena)[0]!;
  }),
};
