import type { CompressionCodec } from 'hyparquet';
import { CompressionCodecs } from 'hyparquet/src/constants.js';
import { QueryError } from '../../../engine/errors.js';
import type { ParquetCompression, ParquetWriteOptions } from '../../../engine/frame/outputs.js';
import { oneOf, wholeNumber } from '../../../engine/options.js';
import { type DataType, childTypes } from '../../../engine/plan/types.js';
import type { OutputFormat } from '../../table/format.js';
import type { ParquetCopyTerms } from '../copy/terms.js';
import type { FieldNote } from './field-notes.js';

const DEFAULT_ROW_GROUP_ROWS = 262_144;
/** Unless the user sets a size, a copied row group may be as large as Arrow's writers make them. */
const MOST_COPIED_ROWS = 1 << 20;
/** A row group with less than this part of the wanted rows is merged with others. */
const LEAST_COPIED_SHARE = 1 / 8;

/** The endings are Spark's. */
const CODECS: Record<ParquetCompression, { codec: CompressionCodec; ending: string }> = {
  snappy: { codec: 'SNAPPY', ending: '.snappy' },
  zstd: { codec: 'ZSTD', ending: '.zstd' },
  gzip: { codec: 'GZIP', ending: '.gz' },
  brotli: { codec: 'BROTLI', ending: '.br' },
  lz4: { codec: 'LZ4_RAW', ending: '.lz4raw' },
  none: { codec: 'UNCOMPRESSED', ending: '' },
};

/** Only other writers give `fieldNotes`; it is no option of a user's. */
type Options = ParquetWriteOptions & { readonly fieldNotes?: readonly FieldNote[] };

export const parquetOutput: OutputFormat<Options> = {
  extension: ({ compression = 'snappy' }) => `${CODECS[compression].ending}.parquet`,

  check(schema, { compression = 'snappy', rowGroupRows = DEFAULT_ROW_GROUP_ROWS }) {
    oneOf(compression, Object.keys(CODECS), "Parquet's compression");
    wholeNumber(rowGroupRows, 'The rowGroupRows option', 1);
    const column = schema.find(({ type }) => hasEmptyStruct(type))?.name;
    if (column === undefined) return;
    const message = `Column "${column}" has a struct with no fields, which Parquet cannot store. Drop it.`;
    throw new QueryError('UNSUPPORTED', message, { column });
  },

  copyTerms: ({ compression = 'snappy', rowGroupRows }): ParquetCopyTerms => ({
    format: 'parquet',
    codec: CompressionCodecs.indexOf(CODECS[compression].codec),
    leastRows: (rowGroupRows ?? DEFAULT_ROW_GROUP_ROWS) * LEAST_COPIED_SHARE,
    mostRows: rowGroupRows ?? MOST_COPIED_ROWS,
  }),

  async createEncoder(file, schema, options, task) {
    const { compression = 'snappy', rowGroupRows = DEFAULT_ROW_GROUP_ROWS } = options;
    // The main thread loads this file too, and needs none of the encoder.
    const { ParquetFileEncoder, chooseEncoders } = await import('./choose-encoders.js');
    const startColumn = await chooseEncoders(schema, CODECS[compression].codec, options.fieldNotes);
    return new ParquetFileEncoder(file, schema, startColumn, rowGroupRows, task);
  },
};

function hasEmptyStruct(type: DataType): boolean {
  const children = childTypes(type);
  return (type.kind === 'struct' && children.length === 0) || children.some(hasEmptyStruct);
}
