// Joining the texts of values into objects, arrays and lines.
import { flatten } from '../columns/gather.js';
import { vectorOf } from '../columns/values.js';
import { type FlatVector, type Vector, dictionaryVector, flatVector } from '../columns/vector.js';
import { PartWord } from '../kernels/json-layout.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { STRING } from '../plan/types.js';
import { Words } from './nodes.js';

/** The text of each value of a vector, ready to be written. */
export interface Part {
  readonly texts: FlatVector;
  /** Whether each text is still to be put in double quotes. */
  readonly isQuoted: boolean;
}

export interface Style {
  readonly opening: string;
  /** One byte. */
  readonly separator: string;
  readonly closing: string;
  /** The text of a null. Without one, a field that is null is left out, with its label. */
  readonly nullText?: string | undefined;
}

/** Texts that lie end to end, so that they can be written out together. */
export interface Joined {
  readonly slices: Address;
  readonly start: Address;
  readonly bytes: number;
}

/** Joins each of `length` rows across the parts, putting its label, if any, before each. */
export function joinFields(
  parts: readonly Part[],
  labels: readonly string[],
  length: number,
  style: Style,
  arena: Arena,
): Joined {
  const marks = punctuation(
    style,
    [...parts.keys()].map((index) => labels[index] ?? ''),
    arena,
  );
  const labelBytes = length * Buffer.byteLength(labels.join(''));
  const start = arena.allocate(roomFor(parts, length, style) + labelBytes);
  const slices = arena.allocate(length * 8);
  const described = describeParts(parts, arena);
  const omits = style.nullText === undefined;
  const end = kernels.joinFieldTexts(described, parts.length, length, marks, omits, start, slices);
  return { slices, start, bytes: (end >>> 0) - start };
}

/** Joins the items of each row of a list or map. `items` holds those of all rows, in order. */
export function joinItems(list: FlatVector, items: Part, style: Style, arena: Arena): FlatVector {
  const { values, validity, length } = list;
  const marks = punctuation(style, [], arena);
  const start = arena.allocate(roomFor([items], length, style));
  const slices = arena.allocate(length * 8);
  kernels.joinItemTexts(describeParts([items], arena), values, length, marks, start, slices);
  return flatVector(STRING, length, slices, validity);
}

/** Makes a part of any vector. A dictionary with fewer entries than rows has only those written. */
export function partOfEntries(
  vector: Vector,
  arena: Arena,
  write: (values: FlatVector) => Part,
): Part {
  if (vector.encoding === 'flat' || vector.entries.length >= vector.length) {
    return write(flatten(vector, arena));
  }
  const { texts, isQuoted } = write(vector.entries);
  return {
    texts: flatten(dictionaryVector(texts, vector.indices, vector.length), arena),
    isQuoted,
  };
}

/** The texts as a kernel rewrites them, given `room` bytes for those that change. */
export function rewriteTexts(
  { values, validity, length }: FlatVector,
  room: number,
  arena: Arena,
  kernel: (slices: Address, count: number, target: Address, results: Address) => void,
): FlatVector {
  const results = arena.allocate(length * 8);
  kernel(values, length, arena.allocate(room), results);
  return flatVector(STRING, length, results, validity);
}

function punctuation(style: Style, labels: readonly string[], arena: Arena): Address {
  const { opening, separator, closing, nullText = '' } = style;
  return vectorOf(STRING, [opening, separator, closing, nullText, ...labels], arena).values;
}

function describeParts(parts: readonly Part[], arena: Arena): Address {
  const address = arena.allocate(parts.length * PartWord.Size);
  parts.forEach(({ texts, isQuoted }, index) => {
    const words = new Words<PartWord>(address + index * PartWord.Size, PartWord.Size);
    words.set(PartWord.Slices, texts.values);
    words.set(PartWord.Validity, texts.validity);
    words.set(PartWord.IsQuoted, Number(isQuoted));
  });
  return address;
}

function roomFor(parts: readonly Part[], length: number, style: Style): number {
  const { opening, separator, closing, nullText = '' } = style;
  const aroundValue = Buffer.byteLength(`""${separator}${nullText}`);
  return parts.reduce(
    (room, { texts }) =>
      room + kernels.totalLength(texts.values, texts.length) + texts.length * aroundValue,
    length * Buffer.byteLength(opening + closing),
  );
}
