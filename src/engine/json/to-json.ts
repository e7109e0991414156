// Vectors to JSON text, a column at a time from the innermost out.
import { flatten, itemsOf } from '../columns/gather.js';
import { type Batch, type FlatVector, type Vector, flatVector } from '../columns/vector.js';
import { formatValues } from '../functions/casts/to-text.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import { type DataType, STRING, type Schema, isFloat, isNested, isNumeric } from '../plan/types.js';
import { toBase64 } from './base64.js';
import {
  type Joined,
  type Part,
  joinFields,
  joinItems,
  partOfEntries,
  rewriteTexts,
} from './join.js';

export interface JsonStyle {
  /** Whether a struct's null fields are left out. Nulls in lists and maps never are. */
  readonly omitNulls: boolean;
}

const ARRAY = { opening: '[', separator: ',', closing: ']', nullText: 'null' };
const OBJECT = { ...ARRAY, opening: '{', closing: '}' };
const MEMBER = { ...ARRAY, opening: '', separator: ':', closing: '' };

/** Each value as JSON text. A null stays a null. */
export function toJson(vector: Vector, style: JsonStyle, arena: Arena): FlatVector {
  const part = partOf(vector, style, arena);
  if (!part.isQuoted) return part.texts;
  const { length, validity } = part.texts;
  return flatVector(STRING, length, joinFields([part], [], length, MEMBER, arena).slices, validity);
}

/** Each row as an object, followed by `ending`. */
export function toJsonObjects(
  { columns, length }: Batch,
  schema: Schema,
  ending: string,
  style: JsonStyle,
  arena: Arena,
): Joined {
  const parts = columns.map((column) => partOf(column, style, arena));
  const labels = schema.map(({ name }) => `${JSON.stringify(name)}:`);
  const nullText = style.omitNulls ? undefined : OBJECT.nullText;
  return joinFields(parts, labels, length, { ...OBJECT, closing: `}${ending}`, nullText }, arena);
}

/**
 * Each value as text that reads back as the same value in any time zone, with no quotes or escapes
 * of its own: times in ISO 8601 and UTC, binaries in base64, and nested values as JSON.
 */
export function toExactText(vector: FlatVector, arena: Arena): FlatVector {
  const { type, length } = vector;
  if (type.kind === 'string') return vector;
  if (type.kind === 'binary') return toBase64(vector, arena);
  if (type.kind === 'null') {
    return flatVector(STRING, length, arena.filled(length * 8, 0), arena.filled(length, 0));
  }
  if (isNested(type)) return toJson(vector, { omitNulls: false }, arena);
  const texts = formatValues(vector, 'UTC', arena);
  if (type.kind !== 'timestamp') return texts;
  const room = kernels.totalLength(texts.values, length) + length;
  return rewriteTexts(texts, room, arena, kernels.markTimesAsUtc);
}

/** Whether `toExactText` gives only letters, digits and `+-.:` for a type, and never no text. */
export function isPlainText(type: DataType): boolean {
  return type.kind !== 'string' && type.kind !== 'binary' && !isNested(type);
}

function partOf(vector: Vector, style: JsonStyle, arena: Arena): Part {
  return partOfEntries(vector, arena, (flat) => flatPartOf(flat, style, arena));
}

function flatPartOf(flat: FlatVector, style: JsonStyle, arena: Arena): Part {
  const { type, length } = flat;
  if (isNested(type)) return { texts: nestedTexts(flat, style, arena), isQuoted: false };
  if (!isNumeric(type) && type.kind !== 'boolean') return stringPart(flat, arena);
  const texts = toExactText(flat, arena);
  if (!isFloat(type)) return { texts, isQuoted: false };
  const room = kernels.totalLength(texts.values, length) + length * 2;
  const quote = kernels.quoteNonFiniteFloats.bind(undefined, flat.values);
  return { texts: rewriteTexts(texts, room, arena, quote), isQuoted: false };
}

/** Values of any type as JSON strings. */
function stringPart(vector: FlatVector, arena: Arena): Part {
  const texts = toExactText(vector, arena);
  if (isPlainText(vector.type)) return { texts, isQuoted: true };
  const room = kernels.roomForJsonEscapes(texts.values, texts.length);
  const escaped = room === 0 ? texts : rewriteTexts(texts, room, arena, kernels.escapeJsonStrings);
  return { texts: escaped, isQuoted: true };
}

function nestedTexts(vector: FlatVector, style: JsonStyle, arena: Arena): FlatVector {
  const { type, length, validity, children } = vector;
  if (type.kind === 'struct') {
    const { slices } = toJsonObjects({ length, columns: children }, type.fields, '', style, arena);
    return flatVector(STRING, length, slices, validity);
  }
  const items = flatten(itemsOf(vector, arena), arena);
  if (type.kind === 'list') return joinItems(vector, partOf(items, style, arena), ARRAY, arena);
  const [keys, values] = items.children as [Vector, Vector];
  const parts = [stringPart(flatten(keys, arena), arena), partOf(values, style, arena)];
  const { slices } = joinFields(parts, [], items.length, MEMBER, arena);
  const members = { texts: flatVector(STRING, items.length, slices), isQuoted: false };
  return joinItems(vector, members, OBJECT, arena);
}
