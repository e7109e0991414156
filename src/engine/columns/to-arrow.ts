// Our types and vectors as apache-arrow's. That package is slow to load, so `import()` this file.
import * as arrow from 'apache-arrow';
import { InputError } from '../errors.js';
import { kernels } from '../kernels/kernels.js';
import { Slot } from '../kernels/slots.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { bytesAt, float64sAt, int32sAt, int64sAt, uint32sAt } from '../memory/views.js';
import type { DataType, Field, Schema } from '../plan/types.js';
import { flatten, itemsOf } from './gather.js';
import { type Batch, type FlatVector, type Vector, flatVector, slotOf } from './vector.js';

export function toArrowSchema(schema: Schema): arrow.Schema {
  return new arrow.Schema(schema.map(toArrowField));
}

function toArrowField({ name, type }: Field): arrow.Field {
  return new arrow.Field(name, toArrowType(type), true);
}

/** The fields inside lists and maps have the names that Parquet prescribes; Arrow allows any. */
function toArrowType(type: DataType): arrow.DataType {
  switch (type.kind) {
    case 'null':
      return new arrow.Null();
    case 'boolean':
      return new arrow.Bool();
    case 'int8':
      return new arrow.Int8();
    case 'int16':
      return new arrow.Int16();
    case 'int32':
      return new arrow.Int32();
    case 'int64':
      return new arrow.Int64();
    case 'float32':
      return new arrow.Float32();
    case 'float64':
      return new arrow.Float64();
    case 'string':
      return new arrow.Utf8();
    case 'binary':
      return new arrow.Binary();
    case 'date':
      return new arrow.DateDay();
    case 'timestamp':
      return new arrow.TimestampMicrosecond('UTC');
    case 'decimal':
      return new arrow.Decimal(type.scale, type.precision, 128);
    case 'struct':
      return new arrow.Struct(type.fields.map(toArrowField));
    case 'list':
      return new arrow.List(toArrowField({ name: 'element', type: type.item }));
    case 'map': {
      const key = new arrow.Field('key', toArrowType(type.key), false);
      const entry = new arrow.Struct([key, toArrowField({ name: 'value', type: type.value })]);
      return new arrow.Map_(new arrow.Field('key_value', entry, false));
    }
  }
}

/** Copies a batch out of Wasm memory. `scratch` is used only during the call. */
export function toRecordBatch(
  { length, columns }: Batch,
  schema: arrow.Schema,
  scratch: Arena,
): arrow.RecordBatch {
  const { fields } = schema;
  const children = columns.map((vector, index) =>
    toArrowData(vector, scratch, fields[index]!.type as arrow.DataType),
  );
  const rows = arrow.makeData({ type: new arrow.Struct(fields), length, nullCount: 0, children });
  return new arrow.RecordBatch(schema, rows);
}

/** Copies a vector out of Wasm memory. `scratch` is used only during the call. */
export function toArrowData(
  source: Vector,
  scratch: Arena,
  type: arrow.DataType = toArrowType(source.type),
): arrow.Data {
  const vector = flatten(source, scratch);
  const { length } = vector;
  // The null type needs no bitmap, but without one apache-arrow miscounts the nulls in a slice.
  const validity = vector.type.kind === 'null' ? scratch.filled(length, 0) : vector.validity;
  const nullCount = validity ? length - kernels.countMask(validity, length) : 0;
  const bitmap = nullCount > 0 ? bitmapOf(validity, length, scratch) : new Uint8Array(0);
  const { offsets, data, children = [] } = contentsOf(vector, scratch);
  const childData = children.map((child, index) =>
    toArrowData(child, scratch, type.children[index]!.type as arrow.DataType),
  );
  const buffers = [offsets, data, bitmap] as Partial<arrow.Data['buffers']>;
  return new arrow.Data(type, 0, length, nullCount, buffers, childData);
}

interface Contents {
  readonly offsets?: Int32Array;
  readonly data?: ArrayBufferView;
  readonly children?: readonly Vector[];
}

function contentsOf(vector: FlatVector, scratch: Arena): Contents {
  const { type, values, length } = vector;
  switch (type.kind) {
    case 'null':
      return {};
    case 'boolean':
      return { data: bitmapOf(values, length, scratch) };
    case 'int8':
      return { data: new Int8Array(int32sAt(values, length)) };
    case 'int16':
      return { data: new Int16Array(int32sAt(values, length)) };
    case 'int32':
    case 'date':
      return { data: int32sAt(values, length).slice() };
    case 'int64':
    case 'timestamp':
      return { data: int64sAt(values, length).slice() };
    case 'float32':
      return { data: new Float32Array(float64sAt(values, length)) };
    case 'float64':
      return { data: float64sAt(values, length).slice() };
    case 'decimal':
      return { data: uint32sAt(wideDecimals(vector, scratch), length * 4).slice() };
    case 'struct':
      return { children: vector.children };
    case 'string':
    case 'binary':
    case 'list':
    case 'map':
      return spanContents(vector, scratch);
  }
}

function bitmapOf(mask: Address, length: number, scratch: Arena): Uint8Array {
  const size = Math.ceil(length / 8);
  const bitmap = scratch.allocate(size);
  kernels.maskToBitmap(mask, length, bitmap);
  return new Uint8Array(bytesAt(bitmap, size));
}

function wideDecimals({ type, values, length }: FlatVector, scratch: Arena): Address {
  if (slotOf(type) === Slot.Int128) return values;
  const wide = scratch.allocate(length * 16);
  kernels.extendInt64s(values, length, true, wide);
  return wide;
}

const LARGEST_OFFSET = 2 ** 31 - 1;

function spanContents(vector: FlatVector, scratch: Arena): Contents {
  const { type, length } = vector;
  const spans = scratch.allocate(length * 8);
  const ends = scratch.allocate((length + 1) * 4);
  kernels.spansToOffsets(vector.values, vector.validity, length, spans, ends);
  const total = kernels.totalLength(spans, length);
  if (total > LARGEST_OFFSET) {
    const message = 'A column has over 2 GiB in one batch, more than Arrow holds. Lower batchRows.';
    throw new InputError('LIMIT_EXCEEDED', message);
  }
  const offsets = int32sAt(ends, length + 1).slice();
  if (slotOf(type) === Slot.Range) {
    const items = itemsOf(flatVector(type, length, spans, 0, vector.children), scratch);
    return { offsets, children: [items] };
  }
  const text = scratch.allocate(total);
  kernels.copySlices(spans, length, text, spans);
  return { offsets, data: new Uint8Array(bytesAt(text, total)) };
}
