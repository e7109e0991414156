import type { InputFormat } from '../../table/format.js';
import { readLayout } from './footer.js';
import type { ParquetLayout } from './layout.js';
import { type ParquetReadOptions, readPiece } from './piece-reader.js';
import { type ParquetPiece, splitIntoPieces } from './pieces.js';

export const parquetFormat: InputFormat<ParquetReadOptions, ParquetLayout, ParquetPiece> = {
  async inspect(file, _options, context) {
    const layout = await readLayout(file);
    const { timeZone } = context.settings;
    for (const { annotation, name } of timeZone === 'UTC' ? [] : layout.leaves) {
      if (annotation.kind !== 'timestamp' || !annotation.isLocal) continue;
      context.warn(
        `Column "${name}" has times with no zone. They are read as UTC, not ${timeZone}.`,
      );
    }
    const rows = layout.groupRows.reduce((sum, count) => sum + count, 0);
    return { schema: layout.root.type.fields, layout, rows };
  },
  split: splitIntoPieces,
  createReader:
    (options, { task }) =>
    (file, piece) =>
      readPiece(file, piece, options, task),
};
