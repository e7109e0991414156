import { INT32 } from '../../../engine/plan/types.js';
import { notOnSpark } from '../refusal.js';
import { quoteName } from '../sql/spelling.js';
import type { GroupReader, GroupRequest } from './formats.js';
import type { Description } from './table.js';

export function parquetReader(
  { foreignTypes }: Extract<Description, { format: 'parquet' }>,
  { columns, example }: GroupRequest,
): GroupReader {
  for (const [path, type] of foreignTypes) {
    if (!columns.some(({ name }) => `${path}.`.startsWith(`${name}.`))) continue;
    throw notOnSpark(
      `Reading column "${path}" of ${example}, which is Parquet's ${type},`,
      'Leave it out, or write the files again with a local run.',
    );
  }
  return {
    format: 'parquet',
    options: {},
    // A view needs a column, and one that the files lack costs nothing.
    viewColumns: columns.length > 0 ? columns : [{ name: '#none', type: INT32 }],
    values: columns.map(({ name }) => quoteName(name)),
  };
}
