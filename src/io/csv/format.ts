import type { InputFormat } from '../table/format.js';
import { inspectCsv } from './inspect/inspect.js';
import type { CsvLayout } from './layout.js';
import type { CsvOptions } from './options.js';
import { type CsvPiece, splitFile } from './pieces.js';
import { CsvReader } from './reader.js';

export const csvFormat: InputFormat<CsvOptions, CsvLayout, CsvPiece> = {
  inspect: inspectCsv,
  split: (file, layout, _request, { settings }) =>
    splitFile(file.size, layout, settings.morselBytes),
  createReader(options, context) {
    const reader = new CsvReader(options, context);
    return (file, piece, request) => reader.read(file, piece, request);
  },
};
