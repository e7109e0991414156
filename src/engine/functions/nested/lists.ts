// Making lists, and making one list from others.
import { concatenate, gather } from '../../columns/gather.js';
import { flatVector } from '../../columns/vector.js';
import { DataError } from '../../errors.js';
import { kernels } from '../../kernels/kernels.js';
import { type Value, literal } from '../../plan/expressions.js';
import {
  BOOLEAN,
  type DataType,
  INT32,
  type ListType,
  NULL,
  STRING,
  isInteger,
} from '../../plan/types.js';
import { type RowFunction, perRow } from '../computation.js';
import type { CallSite, Definition, Definitions } from '../definition.js';
import { storedAs } from '../numbers/exact.js';
import { equalityKey, valueOrder } from '../value-order.js';
import { listTypeOf } from './access.js';

type Items = readonly Value[];

const MOST_ITEMS_IN_A_SEQUENCE = 10_000_000n;

const LIST: Definition = {
  resolve(site) {
    if (site.args.length === 0) return literal([], { kind: 'list', item: NULL });
    const args = site.unify(site.args);
    return site.call(args, { kind: 'list', item: args[0]!.type });
  },
  neverFails: true,
  bind:
    ({ type }) =>
    (args, length, arena) => {
      const count = args.length * length;
      const [ranges, rows] = [arena.allocate(length * 8), arena.allocate(count * 4)];
      kernels.interleaveRows(args.length, length, ranges, rows);
      const items = gather(concatenate(args[0]!.type, args, arena), { rows, count }, arena);
      return flatVector(type, length, ranges, 0, [items]);
    },
};

interface ListFunction {
  /** The parameters after the list, each with its default if it has one. */
  readonly takes?: readonly (readonly [DataType, Value?])[];
  /** By default, the list's own type. */
  readonly returns?: (list: ListType, site: CallSite) => DataType;
  readonly canFail?: boolean;
  compute(item: DataType): RowFunction;
}

/** A function of one list, computed in JavaScript. */
function ofList({
  takes = [],
  returns = (list) => list,
  canFail,
  compute,
}: ListFunction): Definition {
  const required = takes.filter((parameter) => parameter.length === 1).length;
  return {
    resolve(site) {
      const [list, ...given] = site.expect(1 + required, 1 + takes.length);
      const rest = takes.map(([type, fallback], index) =>
        given[index] ? site.convert(given[index], type) : literal(fallback!, type),
      );
      return site.call([list, ...rest], returns(listTypeOf(site, list), site));
    },
    neverFails: !canFail,
    bind: ({ args, type }) => perRow(type, compute((args[0]!.type as ListType).item)),
  };
}

/** A function of lists of one type that gives another such list. */
function ofLists(least: number, most: number, compute: (...lists: Items[]) => Items): Definition {
  return {
    resolve(site) {
      const args = site.unify(site.expect(least, most));
      return site.call(args, listTypeOf(site, args[0]!));
    },
    neverFails: true,
    bind: ({ type }) => perRow(type, compute),
  };
}

function distinct(items: Items): Items {
  const seen = new Set<unknown>();
  return items.filter((item) => seen.size < seen.add(equalityKey(item)).size);
}

/** The distinct items of `items` that are in `others`, or that are not. */
function sharing(wanted: boolean): (items: Items, others: Items) => Items {
  return (items, others) => {
    const keys = new Set(others.map(equalityKey));
    return distinct(items).filter((item) => keys.has(equalityKey(item)) === wanted);
  };
}

function compact(items: Items): Items {
  return items.filter((item) => item !== null);
}

/** `sign` is 1 for the greatest item and -1 for the least. */
function extreme(sign: number): Definition {
  return ofList({
    returns: (list) => list.item,
    compute(item) {
      const order = valueOrder(item);
      return (items: Items) =>
        compact(items).reduce(
          (best, next) => (best === null || order(next, best) * sign > 0 ? next : best),
          null,
        );
    },
  });
}

function slice(items: Items, start: number, length: number): Items {
  if (start === 0 || length < 0) {
    throw new DataError(
      'INVALID_VALUE',
      `listSlice() needs a start from 1 or back from -1 and a length of at least 0, but was given ${start} and ${length}.`,
    );
  }
  const first = start > 0 ? start - 1 : items.length + start;
  return first < 0 ? [] : items.slice(first, first + length);
}

function innerList({ item }: ListType, site: CallSite): DataType {
  if (item.kind !== 'list') throw site.mismatch('a list of lists', site.args[0]!);
  return item;
}

/** Passes over nulls. Items that are not strings are cast. */
const JOIN: Definition = {
  resolve(site) {
    const [list, separator] = site.expect(2);
    listTypeOf(site, list);
    return site.call(
      [site.cast(list, { kind: 'list', item: STRING }), site.convert(separator, STRING)],
      STRING,
    );
  },
  neverFails: true,
  bind: () => perRow(STRING, (items: Items, separator: string) => compact(items).join(separator)),
};

const SEQUENCE: Definition = {
  resolve(site) {
    const args = site.unify(site.expect(2, 3));
    const item = args[0]!.type;
    if (!isInteger(item)) throw site.mismatch('integers', ...site.args);
    return site.call(args, { kind: 'list', item });
  },
  bind: ({ args, type }) =>
    perRow(type, (...bounds: (number | bigint)[]) => {
      const [first, last, step = first <= last ? 1n : -1n] = bounds.map(BigInt) as [
        bigint,
        bigint,
        bigint?,
      ];
      if (first !== last && (last - first) * step <= 0n) {
        throw new DataError(
          'INVALID_VALUE',
          `A sequence from ${first} never reaches ${last} in steps of ${step}.`,
        );
      }
      const count = first === last ? 1n : (last - first) / step + 1n;
      if (count > MOST_ITEMS_IN_A_SEQUENCE) {
        throw new DataError(
          'OVERFLOW',
          `A sequence of ${count} items is too long; the limit is ${MOST_ITEMS_IN_A_SEQUENCE}.`,
        );
      }
      return Array.from({ length: Number(count) }, (_, index) =>
        storedAs(first + BigInt(index) * step, args[0]!.type),
      );
    }),
};

export const LIST_FUNCTIONS: Definitions = {
  list: LIST,
  sequence: SEQUENCE,
  listConcat: ofLists(1, Infinity, (...lists) => lists.flat()),
  listUnion: ofLists(2, 2, (items, others) => distinct([...items, ...others])),
  listIntersect: ofLists(2, 2, sharing(true)),
  listExcept: ofLists(2, 2, sharing(false)),
  listDistinct: ofList({ compute: () => distinct }),
  listCompact: ofList({ compute: () => compact }),
  listReverse: ofList({ compute: () => (items: Items) => items.toReversed() }),
  listSlice: ofList({ takes: [[INT32], [INT32]], canFail: true, compute: () => slice }),
  /** The second argument is true for ascending order, in which nulls come first. */
  listSort: ofList({
    takes: [[BOOLEAN, true]],
    compute(item) {
      const order = valueOrder(item);
      return (items: Items, ascending: boolean) =>
        items.toSorted((a, b) => (ascending ? order(a, b) : order(b, a)));
    },
  }),
  listMin: extreme(-1),
  listMax: extreme(1),
  listFlatten: ofList({
    returns: innerList,
    compute: () => (lists: (Items | null)[]) => (lists.includes(null) ? null : lists.flat()),
  }),
  listJoin: JOIN,
};
