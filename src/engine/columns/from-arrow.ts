// apache-arrow's data as our vectors. All is copied into Wasm memory, so slice large data first.
// Offsets and indices are checked: kernels trust a vector, and Arrow data can come from anywhere.
import type * as arrow from 'apache-arrow';
import { InputError } from '../errors.js';
import { kernels } from '../kernels/kernels.js';
import { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import type { Scope } from '../memory/scope.js';
import { bytesAt, int32sAt, uint32sAt } from '../memory/views.js';
import { BINARY, type DataType, childTypes } from '../plan/types.js';
import { copyIn, maskFromBits, scalarsFromArrow } from './arrow-scalars.js';
import { ArrowKind, kindOf, typeFromArrow } from './arrow-types.js';
import { type Complaints, checkUtf8, convertPresent, newSlots } from './foreign-values.js';
import { concatenate, gatherOrNull, nullVector } from './gather.js';
import { vectorOf } from './values.js';
import {
  type Batch,
  type FlatVector,
  type Vector,
  dictionaryVector,
  flatVector,
} from './vector.js';

export { schemaFromArrow, typeFromArrow } from './arrow-types.js';

/** Keeps converted dictionaries, so that the slices of a table do not each convert them again. */
export class ArrowDictionaries {
  readonly arena: Arena;
  readonly entries = new Map<arrow.Vector, FlatVector>();

  constructor(scope: Scope) {
    this.arena = new Arena(scope);
  }
}

export interface ArrowImport {
  /** For messages. */
  readonly column: string;
  readonly warn?: (message: string) => void;
  readonly dictionaries?: ArrowDictionaries;
}

export function batchFromArrow(
  batch: arrow.RecordBatch,
  arena: Arena,
  warn?: (message: string) => void,
  dictionaries?: ArrowDictionaries,
): Batch {
  const columns = batch.schema.fields.map(({ name }, index) =>
    vectorFromArrow(batch.data.children[index]!, arena, { column: name, warn, dictionaries }),
  );
  return { length: batch.numRows, columns };
}

export function vectorFromArrow(data: arrow.Data, arena: Arena, options: ArrowImport): Vector {
  const type = typeFromArrow(data.type as arrow.DataType, options.column);
  return new Importer(arena, options).vector(data, type);
}

const VIEW_WORDS = 4;
const LONGEST_INLINE_VIEW = 12;

class Importer implements Complaints {
  constructor(
    private readonly arena: Arena,
    private readonly options: ArrowImport,
  ) {}

  refuse(clause: string): never {
    const { column } = this.options;
    const message = `The Arrow column "${column}" ${clause}. Correct it, or leave it out.`;
    throw new InputError('INPUT_UNREADABLE', message, { column });
  }

  warn(clause: string): void {
    this.options.warn?.(`Column "${this.options.column}" ${clause}.`);
  }

  vector(data: arrow.Data, type: DataType): Vector {
    const { arena } = this;
    const { length } = data;
    const kind = kindOf(data.type as arrow.DataType);
    if (length === 0 || kind === ArrowKind.Null) return nullVector(type, length, arena);
    if (kind === ArrowKind.Union) return this.union(data, type);
    const hasNulls = data.nullBitmap?.length > 0 && data.nullCount > 0;
    const validity = hasNulls ? maskFromBits(data.nullBitmap, data, arena) : 0;
    switch (kind) {
      case ArrowKind.Dictionary:
        return this.dictionary(data, type, validity);
      case ArrowKind.Utf8:
      case ArrowKind.LargeUtf8:
      case ArrowKind.Binary:
      case ArrowKind.LargeBinary: {
        const bytes = (data.values as Uint8Array | undefined) ?? new Uint8Array();
        const slices = this.spans(data, bytes.length, (first, size) =>
          copyIn(bytes.subarray(first), size, arena),
        );
        return this.text(flatVector(BINARY, length, slices, validity), type);
      }
      case ArrowKind.Utf8View:
      case ArrowKind.BinaryView:
        return this.text(this.views(data), type);
      case ArrowKind.List:
      case ArrowKind.LargeList:
      case ArrowKind.Map: {
        const source = data.children[0]!;
        const items: Vector[] = [];
        const ranges = this.spans(data, source.length, (first, count) => {
          items.push(this.vector(source.slice(first, count), childTypes(type)[0]!));
          return 0;
        });
        return flatVector(type, length, ranges, validity, items);
      }
      case ArrowKind.FixedSizeList: {
        const { stride } = data;
        const ranges = newSlots(length, 8, arena, (to) => kernels.evenSpans(0, stride, length, to));
        return flatVector(
          type,
          length,
          ranges,
          validity,
          this.children(data, type, length * stride),
        );
      }
      case ArrowKind.Struct:
        return flatVector(type, length, 0, validity, this.children(data, type, length));
      default:
        return scalarsFromArrow(data, type, validity, arena, this);
    }
  }

  /** Arrow's builders leave a child short when only nulls follow. */
  private children(data: arrow.Data, type: DataType, length: number): Vector[] {
    return childTypes(type).map((childType, index) => {
      const source = data.children[index]!;
      const child = this.vector(
        source.length > length ? source.slice(0, length) : source,
        childType,
      );
      if (child.length === length) return child;
      const rest = nullVector(childType, length - child.length, this.arena);
      return concatenate(childType, [child, rest], this.arena);
    });
  }

  /** Slices or ranges from offsets. `load` brings what they cover, and returns where that starts. */
  private spans(
    { length, valueOffsets }: arrow.Data,
    available: number,
    load: (first: number, count: number) => number,
  ): Address {
    const offsets = asNumbers(valueOffsets as Int32Array | BigInt64Array, length + 1);
    const first = offsets[0] ?? 0;
    const last = offsets[offsets.length - 1] ?? 0;
    if (first < 0 || last < first || last > available) this.refuse('has offsets out of bounds');
    const base = load(first, last - first) - first;
    const address = this.arena.allocate(length * 8);
    const spans = uint32sAt(address, length * 2);
    for (let row = 0, start = first; row < length; row++) {
      const end = offsets[row + 1] ?? last;
      if (end < start) this.refuse('has offsets out of order');
      spans[row * 2] = base + start;
      spans[row * 2 + 1] = end - start;
      start = end;
    }
    return address;
  }

  /** A view is a size, and then the bytes themselves or a prefix, a buffer's number and an offset. */
  private views(data: arrow.Data): FlatVector {
    const size = data.length * VIEW_WORDS * 4;
    const address = copyIn(data.values as Uint8Array, size, this.arena);
    const words = uint32sAt(address, data.length * VIEW_WORDS);
    const inline = bytesAt(address, size);
    const values = Array.from({ length: data.length }, (_, row) => {
      if (!data.getValid(row)) return null;
      const at = row * VIEW_WORDS;
      const length = words[at]!;
      if (length <= LONGEST_INLINE_VIEW)
        return inline.subarray((at + 1) * 4, (at + 1) * 4 + length);
      const start = words[at + 3]!;
      const bytes = data.variadicBuffers[words[at + 2]!]?.subarray(start, start + length);
      return bytes?.length === length ? bytes : this.refuse('has a view out of bounds');
    });
    return vectorOf(BINARY, values, this.arena);
  }

  private text(bytes: FlatVector, type: DataType): FlatVector {
    if (type.kind === 'binary') return bytes;
    return convertPresent(bytes, type, this.arena, (slices, count) =>
      checkUtf8(slices, count, this),
    );
  }

  private dictionary(data: arrow.Data, type: DataType, validity: Address): Vector {
    const { length, dictionary } = data;
    const entries = this.entries(dictionary, type);
    const nullIndex = entries.length - 1;
    const source = asNumbers(data.values as Int32Array | BigInt64Array, length);
    const present = bytesAt(validity, validity && length);
    const address = this.arena.allocate(length * 4);
    const indices = int32sAt(address, length);
    for (let row = 0; row < length; row++) {
      const isNull = validity !== 0 && present[row] === 0;
      const index = source[row]!;
      if (!isNull && !(index >= 0 && index < nullIndex)) this.refuse('has an index out of bounds');
      indices[row] = isNull ? nullIndex : index;
    }
    return dictionaryVector(entries, address, length);
  }

  /** A dictionary's values, and then a null. */
  private entries(dictionary: arrow.Vector | undefined, type: DataType): FlatVector {
    if (!dictionary) return nullVector(type, 1, this.arena);
    const kept = this.options.dictionaries;
    let entries = kept?.entries.get(dictionary);
    if (!entries) {
      const arena = kept?.arena ?? this.arena;
      const importer = new Importer(arena, this.options);
      const parts = dictionary.data.map((part) => importer.vector(part, type));
      entries = concatenate(type, [...parts, nullVector(type, 1, arena)], arena);
      kept?.entries.set(dictionary, entries);
    }
    return entries;
  }

  /** A struct with a field for each member, all null but the one that the row has. */
  private union(data: arrow.Data, type: DataType): Vector {
    const { length } = data;
    const typeIds = data.typeIds as Int8Array;
    const offsets = data.valueOffsets as Int32Array | undefined;
    const fields = childTypes(type).map((fieldType, index) => {
      const member = this.vector(data.children[index]!, fieldType);
      const id = (data.type as arrow.Union).typeIds[index];
      const rows = this.arena.allocate(length * 4);
      const picks = int32sAt(rows, length);
      for (let row = 0; row < length; row++) {
        const pick = offsets?.[row] ?? row;
        picks[row] = typeIds[row] === id && pick >= 0 && pick < member.length ? pick : -1;
      }
      return gatherOrNull([member], { rows, count: length }, this.arena)[0]!;
    });
    return flatVector(type, length, 0, 0, fields);
  }
}

/** At most `count` offsets or indices, of any width. */
function asNumbers(
  array: Int32Array | BigInt64Array | undefined,
  count: number,
): ArrayLike<number> {
  const some = array?.subarray(0, count) ?? new Int32Array();
  if (some.BYTES_PER_ELEMENT < 8) return some as Int32Array;
  const halves = new Int32Array(some.buffer, some.byteOffset, some.length * 2);
  return new Float64Array(some.length).map(
    (_, index) => halves[index * 2 + 1]! * 2 ** 32 + (halves[index * 2]! >>> 0),
  );
}
