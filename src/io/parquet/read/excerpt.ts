// An excerpt is a Parquet file that we make in memory, of a few pages of one leaf, for parquet-wasm
// to decode. That library never sees a user's file. So it holds only those pages at a time, works
// from headers that we have checked, and is told of no type that it could convert wrongly.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';
import type { Bytes } from '../../../engine/columns/block.js';
import { bytesAt } from '../../../engine/memory/views.js';
import { CONVERTED_LIST } from './annotations.js';
import type { DataPage, DictionaryPage } from './page-contents.js';
import type { Leaf } from './schema.js';
import { Codec, Encoding, FIELDS, PageKind, Physical, Repetition, type Struct } from './thrift.js';

type Column = Pick<Leaf, 'physical' | 'typeLength' | 'optional' | 'enclosures'>;

const MAGIC = Buffer.from('PAR1');

/** Gathers pages, decompressed, from one that starts a row to one that ends a row. */
export class Excerpt {
  rows = 0;
  values = 0;
  bytes = 0;
  private readonly parts: Uint8Array[] = [];

  constructor(private readonly leaf: Leaf) {}

  /** Copies the page. */
  add({ count, rows, encoding, repetitions, definitions, values }: DataPage): void {
    const levels = (runs: Bytes, most: number): Uint8Array[] =>
      most === 0 ? [] : [uint32(runs.size), view(runs)];
    const body = Buffer.concat([
      ...levels(repetitions, this.leaf.maxRepetition),
      ...levels(definitions, this.leaf.maxDefinition),
      view(values),
    ]);
    this.parts.push(dataHeader(count, encoding, body.length, body.length), body);
    this.rows += rows;
    this.values += count;
    this.bytes += body.length;
  }

  finish(dictionary: DictionaryPage | undefined): Uint8Array {
    const first = dictionary ? [dictionaryHeader(dictionary), view(dictionary.values)] : [];
    return fileOf(this.leaf, Codec.None, this.rows, this.values, [...first, ...this.parts]);
  }
}

/** A file whose one value is all that `stored` decompresses to, which is `size` bytes. */
export function excerptOfCompressed(stored: Bytes, size: number, codec: Codec): Uint8Array {
  const column = {
    physical: Physical.FixedBytes,
    typeLength: size,
    optional: false,
    enclosures: [],
  };
  const header = dataHeader(1, Encoding.Plain, size, stored.size);
  return fileOf(column, codec, 1, 1, [header, view(stored)]);
}

function view({ address, size }: Bytes): Uint8Array {
  return bytesAt(address, size);
}

function uint32(value: number): Uint8Array {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

/** Fields must come in the order of their numbers. A number is an i32, and a bigint an i64. */
function encode(struct: Struct): Uint8Array {
  const writer = new ByteWriter();
  serializeTCompactProtocol(writer, struct);
  return writer.getBytes();
}

function dataHeader(count: number, encoding: Encoding, size: number, stored: number): Uint8Array {
  const { page, data } = FIELDS;
  return encode({
    [page.kind]: PageKind.Data,
    [page.size]: size,
    [page.storedSize]: stored,
    [page.data]: {
      [data.values]: count,
      [data.encoding]: encoding,
      [data.definitionEncoding]: Encoding.Runs,
      [data.repetitionEncoding]: Encoding.Runs,
    },
  });
}

function dictionaryHeader({ count, values }: DictionaryPage): Uint8Array {
  const { page, dictionary } = FIELDS;
  return encode({
    [page.kind]: PageKind.Dictionary,
    [page.size]: values.size,
    [page.storedSize]: values.size,
    [page.dictionary]: { [dictionary.values]: count, [dictionary.encoding]: Encoding.Plain },
  });
}

/** INT96 is encoded as 12 fixed bytes are, and as those it is not forced into nanoseconds. */
function physicalOf({ physical }: Column): Physical {
  return physical === Physical.Int96 ? Physical.FixedBytes : physical;
}

/** Every list takes the standard form of three levels, which has the same levels as the old forms. */
function schemaOf(column: Column): Struct[] {
  const { element } = FIELDS;
  const presence = (optional: boolean): Repetition =>
    optional ? Repetition.Optional : Repetition.Required;
  const group = (repetition: Repetition | undefined, name: string, converted?: number): Struct => ({
    [element.repetition]: repetition,
    [element.name]: name,
    [element.children]: 1,
    [element.converted]: converted,
  });
  const enclosures = column.enclosures.flatMap(({ kind, optional }) =>
    kind === 'struct'
      ? [group(presence(optional), 'element')]
      : [group(presence(optional), 'element', CONVERTED_LIST), group(Repetition.Repeated, 'list')],
  );
  const leaf = {
    [element.physical]: physicalOf(column),
    [element.typeLength]:
      physicalOf(column) === Physical.FixedBytes ? column.typeLength : undefined,
    [element.repetition]: presence(column.optional),
    [element.name]: 'element',
  };
  return [group(undefined, 'excerpt'), ...enclosures, leaf];
}

function fileOf(
  column: Column,
  codec: Codec,
  rows: number,
  values: number,
  pages: readonly Uint8Array[],
): Uint8Array {
  const { file, rowGroup, chunk, metadata, element } = FIELDS;
  const size = BigInt(pages.reduce((sum, part) => sum + part.length, 0));
  const schema = schemaOf(column);
  const onlyChunk = {
    [chunk.offset]: 0n,
    [chunk.metadata]: {
      [metadata.physical]: physicalOf(column),
      [metadata.encodings]: [Encoding.Plain],
      [metadata.path]: schema.slice(1).map((field) => field[element.name]),
      [metadata.codec]: codec,
      [metadata.values]: BigInt(values),
      [metadata.size]: size,
      [metadata.storedSize]: size,
      [metadata.dataOffset]: BigInt(MAGIC.length),
    },
  };
  const footer = encode({
    [file.version]: 1,
    [file.schema]: schema,
    [file.rows]: BigInt(rows),
    [file.rowGroups]: [
      { [rowGroup.chunks]: [onlyChunk], [rowGroup.bytes]: size, [rowGroup.rows]: BigInt(rows) },
    ],
  });
  return Buffer.concat([MAGIC, ...pages, footer, uint32(footer.length), MAGIC]);
}
