// Files of one column, laid out byte by byte, for what no writer at hand produces. The field numbers
// are spelt out here, so that a wrong one in the reader cannot pass by being wrong twice.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { ThriftStruct, serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';

export const [BOOLEAN, INT32, INT64, INT96, , DOUBLE, BYTE_ARRAY, FIXED] = Array(8).keys();
export const [REQUIRED, OPTIONAL, REPEATED] = Array(3).keys();

function thrift(struct) {
  const writer = new ByteWriter();
  serializeTCompactProtocol(writer, struct);
  return Buffer.from(writer.getBytes());
}

export const bytesOf = (array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength);
export const int32s = (...values) => bytesOf(Int32Array.from(values));
export const int64s = (...values) => bytesOf(BigInt64Array.from(values));
export const doubles = (...values) => bytesOf(Float64Array.from(values));

export function byteArrays(...values) {
  return Buffer.concat(
    values.flatMap((value) => [int32s(Buffer.byteLength(value)), Buffer.from(value)]),
  );
}

/** Levels as a version 1 page holds them, each a run of its own. */
export function levels(...values) {
  return byteArrays(Buffer.from(values.flatMap((level) => [2, level])));
}

/** The logical type `INTEGER`, whose width is the one byte field in the format. */
export function integerType(bits, signed) {
  return {
    field_10: new ThriftStruct([
      [1, 3, bits],
      [2, signed ? 1 : 2, signed],
    ]),
  };
}

export function column(physical, { repetition = REQUIRED, name = 'value', ...more } = {}) {
  return {
    field_1: physical,
    field_2: more.length,
    field_3: repetition,
    field_4: name,
    field_6: more.converted,
    field_7: more.scale,
    field_8: more.precision,
    field_10: more.logical,
  };
}

export function group(name, repetition, converted, children = 1) {
  return { field_3: repetition, field_4: name, field_5: children, field_6: converted };
}

/** A version 1 data page. Its body is given as stored, so `size` is needed if that is compressed. */
export function page(count, body, { encoding = 0, levelEncoding = 3, size, checksum } = {}) {
  const stored = Buffer.concat([body].flat());
  const header = thrift({
    field_1: 0,
    field_2: size ?? stored.length,
    field_3: stored.length,
    field_4: checksum,
    field_5: { field_1: count, field_2: encoding, field_3: levelEncoding, field_4: levelEncoding },
  });
  return { count, encoding, bytes: Buffer.concat([header, stored]) };
}

export function dictionaryPage(count, body) {
  const sizes = { field_1: 2, field_2: body.length, field_3: body.length };
  const header = thrift({ ...sizes, field_7: { field_1: count, field_2: 0 } });
  return { count: 0, encoding: 0, bytes: Buffer.concat([header, body]) };
}

/**
 * A file of one row group. `schema` is an element or a list of them, and each of its leaves has the
 * same `pages`. With `start`, the result is what follows a hole that ends there.
 */
export function craft(schema, pages, options = {}) {
  const elements = [schema].flat();
  const bytes = Buffer.concat(pages.map((each) => each.bytes));
  const values = BigInt(pages.reduce((sum, { count }) => sum + count, 0));
  const {
    rows = values,
    start = 4,
    codec = 0,
    statistics,
    writer,
    isOrdered,
    topLevel = 1,
  } = options;
  const leaves = elements.filter((element) => element.field_1 !== undefined);
  const chunks = leaves.map((leaf) => ({
    field_2: 0n,
    field_3: {
      field_1: leaf.field_1,
      field_2: [...new Set(pages.map(({ encoding }) => encoding))],
      field_3: [leaf.field_4],
      field_4: codec,
      field_5: values,
      field_6: BigInt(bytes.length),
      field_7: BigInt(bytes.length),
      field_9: BigInt(start),
      field_11: options.dictionaryOffset,
      field_12: statistics,
    },
    field_8: options.encryption,
  }));
  const footer = thrift({
    field_1: 1,
    field_2: [{ field_4: 'root', field_5: topLevel }, ...elements],
    field_3: BigInt(rows),
    field_4: [{ field_1: chunks, field_2: BigInt(bytes.length), field_3: BigInt(rows) }],
    field_6: writer,
    field_7: isOrdered ? leaves.map(() => ({ field_1: {} })) : undefined,
  });
  const magic = Buffer.from('PAR1');
  const opening = options.start === undefined ? [magic] : [];
  return Buffer.concat([...opening, bytes, footer, int32s(footer.length), magic]);
}
