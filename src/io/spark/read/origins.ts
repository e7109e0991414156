// The columns that say where a row came from: fileColumn, rowNumberColumn and orderColumn.
import { ROW_BITS } from '../../table/read/assemble.js';
import type { TableRequest } from '../../table/read/file-plan.js';
import type { TableFile } from '../../table/read/inspect.js';
import { pathOnCluster, withoutAuthority } from '../paths.js';
import { notOnSpark } from '../refusal.js';
import { quoteName, quoteText } from '../sql/spelling.js';

/** Selected beside a file's columns. In a piece of a file, the ids rise with the rows. */
export const PLACE_OF_ROW = [
  String.raw`url_decode(replace(regexp_replace(input_file_name(), '^[^/]*(//[^/]*)?', ''), '+', '%2B')) AS ${'`#path`'}`,
  'input_file_block_start() AS `#piece`',
  'monotonically_increasing_id() AS `#id`',
];

/** Adds the columns to a query that has `PLACE_OF_ROW`. Numbering rows sorts each file in one task. */
export function withOrigins(
  rows: string,
  files: readonly TableFile[],
  { fileColumn, rowNumberColumn, orderColumn }: TableRequest['origins'],
  numbersRows: boolean,
): string {
  const paths = files.map(({ file }) => withoutAuthority(pathOnCluster(file.path)));
  if (new Set(paths).size < paths.length) {
    throw notOnSpark('Telling apart files that have one path in several buckets');
  }
  const known = files.map(
    ({ name, index }, at) => `(${quoteText(paths[at]!)}, ${quoteText(name)}, ${index}L)`,
  );
  const number =
    'CAST(row_number() OVER (PARTITION BY `#path` ORDER BY `#piece`, `#id`) AS BIGINT)';
  const unknown = "raise_error(concat('Spark read a file that was not listed: ', `#path`))";
  const columns = [
    [fileColumn, `coalesce(\`#name\`, ${unknown})`],
    [numbersRows ? rowNumberColumn : undefined, number],
    [
      numbersRows ? orderColumn : undefined,
      `shiftleft(coalesce(\`#index\`, ${unknown}), ${ROW_BITS}) + ${number}`,
    ],
  ].flatMap(([name, value]) => (name === undefined ? [] : `${value} AS ${quoteName(name)}`));
  return [
    `SELECT /*+ BROADCAST(files) */ *, ${columns.join(', ')}`,
    `FROM (${rows})`,
    `LEFT JOIN (VALUES ${known.join(', ')}) AS files(\`#path\`, \`#name\`, \`#index\`) USING (\`#path\`)`,
  ].join('\n');
}
