// The parts of Parquet's Thrift structures that we use. hyparquet decodes them into objects keyed by
// field number, and the fields are named here. Nothing in them is trusted until it is checked.
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import type { Bytes } from '../../../engine/columns/block.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import { bytesAt } from '../../../engine/memory/views.js';

export type Struct = { readonly [field: `field_${number}`]: unknown };

const EMPTY: Struct = {};

// prettier-ignore
export const FIELDS = {
  file: { version: 'field_1', schema: 'field_2', rows: 'field_3', rowGroups: 'field_4' },
  element: {
    physical: 'field_1', typeLength: 'field_2', repetition: 'field_3', name: 'field_4',
    children: 'field_5', converted: 'field_6', scale: 'field_7', precision: 'field_8',
    logical: 'field_10',
  },
  rowGroup: { chunks: 'field_1', bytes: 'field_2', rows: 'field_3' },
  chunk: { offset: 'field_2', metadata: 'field_3' },
  metadata: {
    physical: 'field_1', encodings: 'field_2', path: 'field_3', codec: 'field_4', values: 'field_5',
    size: 'field_6', storedSize: 'field_7', dataOffset: 'field_9',
  },
  columnOrder: { ofType: 'field_1' },
  offsetIndex: { pages: 'field_1' },
  pageLocation: { offset: 'field_1', firstRow: 'field_3' },
  page: {
    kind: 'field_1', size: 'field_2', storedSize: 'field_3', checksum: 'field_4', data: 'field_5',
    dictionary: 'field_7', dataV2: 'field_8',
  },
  dictionary: { values: 'field_1', encoding: 'field_2' },
  data: {
    values: 'field_1', encoding: 'field_2', definitionEncoding: 'field_3',
    repetitionEncoding: 'field_4',
  },
  dataV2: {
    values: 'field_1', encoding: 'field_4', definitionSize: 'field_5', repetitionSize: 'field_6',
    isCompressed: 'field_7',
  },
} as const;

// prettier-ignore
export enum Physical { Boolean, Int32, Int64, Int96, Float, Double, ByteArray, FixedBytes }
// prettier-ignore
export enum Repetition { Required, Optional, Repeated }
// prettier-ignore
export enum PageKind { Data, Index, Dictionary, DataV2 }
// prettier-ignore
export enum Codec { None, Snappy, Gzip, Lzo, Brotli, Lz4, Zstd, Lz4Raw }

export enum Encoding {
  Plain = 0,
  PlainDictionary = 2,
  Runs = 3,
  BitPacked = 4,
  DeltaBinaryPacked = 5,
  DeltaLengthByteArray = 6,
  DeltaByteArray = 7,
  Dictionary = 8,
  ByteStreamSplit = 9,
}

/** Takes bytes that a kernel has walked: hyparquet believes any length that it is told. */
export function decodeWalked(bytes: Uint8Array): Struct {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  try {
    return deserializeTCompactProtocol({ view, offset: 0 });
  } catch {
    return EMPTY;
  }
}

/** The structure at the start of some bytes, or nothing if it is malformed or runs past them. */
export function decodeStruct({
  address,
  size: most,
}: Bytes): { struct: Struct; size: number } | undefined {
  const size = kernels.measureThrift(address, most);
  return size === 0 ? undefined : { struct: decodeWalked(bytesAt(address, size)), size };
}

/** A field as a count, size or position. It is NaN, which fails every comparison, if it is none. */
export function asCount(field: unknown): number {
  const value = typeof field === 'bigint' ? Number(field) : field;
  return Number.isSafeInteger(value) && (value as number) >= 0 ? (value as number) : NaN;
}

/** A field as a structure. If it is none, all of its fields are missing. */
export function asStruct(field: unknown): Struct {
  return typeof field === 'object' && field !== null ? (field as Struct) : EMPTY;
}

export function asList(field: unknown): readonly unknown[] {
  return Array.isArray(field) ? field : [];
}

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

export function asText(field: unknown): string | undefined {
  return field instanceof Uint8Array ? decoder.decode(field) : undefined;
}
