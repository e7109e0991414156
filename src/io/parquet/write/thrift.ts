// Footers and page headers, as the structs of parquet.thrift. A field is `field_<its id>`; a number
// is stored as i32 and a bigint as i64. hyparquet-writer's typed layer above this one would load a
// second copy of hyparquet in every thread, and stores the width of a small integer wrongly.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';
import type { CompressionCodec, Encoding, ParquetType, PageType } from 'hyparquet';
import { CompressionCodecs, Encodings, PageTypes, ParquetTypes } from 'hyparquet/src/constants.js';
import { packageVersion } from '../../../version.js';

export type Struct = { readonly [field: `field_${number}`]: unknown };

/** The pages of one leaf column in one row group, wherever they came from. */
export interface ColumnChunk {
  /** The pages with their headers, the dictionary first if there is one. */
  readonly bytes: Uint8Array;
  readonly dictionarySize: number;
  readonly path: readonly string[];
  readonly type: ParquetType;
  readonly codec: CompressionCodec;
  readonly encodings: readonly Encoding[];
  /** Nulls included. */
  readonly values: number;
  readonly uncompressedSize: number;
  readonly statistics: Struct | undefined;
}

export function serialize(struct: Struct): Uint8Array {
  const writer = new ByteWriter(64);
  serializeTCompactProtocol(writer, struct);
  return writer.getBytes();
}

export interface PageContents {
  readonly type: PageType;
  readonly values: number;
  readonly encoding: Encoding;
}

export function pageHeader(page: PageContents, size: number, compressedSize: number): Struct {
  const counted = { field_1: page.values, field_2: Encodings.indexOf(page.encoding) };
  const levels = Encodings.indexOf('RLE');
  return {
    field_1: PageTypes.indexOf(page.type),
    field_2: size,
    field_3: compressedSize,
    ...(page.type === 'DICTIONARY_PAGE'
      ? { field_7: counted }
      : { field_5: { ...counted, field_3: levels, field_4: levels } }),
  };
}

export function statistics(nulls: number, least?: Uint8Array, greatest?: Uint8Array): Struct {
  const isExact = least ? true : undefined;
  return {
    field_3: BigInt(nulls),
    field_5: greatest,
    field_6: least,
    field_7: isExact,
    field_8: isExact,
  };
}

function chunkMetadata(chunk: ColumnChunk, position: number): Struct {
  return {
    field_1: ParquetTypes.indexOf(chunk.type),
    field_2: chunk.encodings.map((encoding) => Encodings.indexOf(encoding)),
    field_3: chunk.path,
    field_4: CompressionCodecs.indexOf(chunk.codec),
    field_5: BigInt(chunk.values),
    field_6: BigInt(chunk.uncompressedSize),
    field_7: BigInt(chunk.bytes.length),
    field_9: BigInt(position + chunk.dictionarySize),
    field_11: chunk.dictionarySize > 0 ? BigInt(position) : undefined,
    field_12: chunk.statistics,
  };
}

/** Describes chunks that lie end to end from `start`. */
export function rowGroup(chunks: readonly ColumnChunk[], rows: number, start: number): Struct {
  let position = start;
  const columns = chunks.map((chunk) => {
    const column = { field_2: 0n, field_3: chunkMetadata(chunk, position) };
    position += chunk.bytes.length;
    return column;
  });
  return {
    field_1: columns,
    field_2: BigInt(chunks.reduce((sum, chunk) => sum + chunk.uncompressedSize, 0)),
    field_3: BigInt(rows),
    field_5: BigInt(start),
    field_6: BigInt(position - start),
  };
}

const EMPTY_LIST_OF_STRUCTS = 0x0c;

/** Each column is its schema elements, depth first. */
export function serializeFooter(
  columns: readonly (readonly Struct[])[],
  rowGroups: readonly Struct[],
): Uint8Array {
  const elements = columns.flat();
  const leaves = elements.filter((element) => element.field_1 !== undefined);
  const orderedByType = { field_1: {} };
  const upToRowGroups = {
    field_1: 1,
    field_2: [{ field_4: 'schema', field_5: columns.length }, ...elements],
    field_3: rowGroups.reduce((rows, group) => rows + (group.field_3 as bigint), 0n),
    field_4: rowGroups,
  };
  const footer = serialize({
    ...upToRowGroups,
    // parquet-mr distrusts the statistics of text unless it can parse a version here.
    field_6: `heddle version ${packageVersion()}`,
    field_7: leaves.map(() => orderedByType),
  });
  // `serialize` gives an empty list no element type, which arrow-rs refuses.
  if (rowGroups.length === 0) footer[serialize(upToRowGroups).length - 2] = EMPTY_LIST_OF_STRUCTS;
  return footer;
}
