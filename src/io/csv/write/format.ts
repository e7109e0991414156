// CSV as RFC 4180 has it, with LF line ends. A null is an empty field, and the empty string is `""`.
import { vectorOf } from '../../../engine/columns/values.js';
import type { Batch, FlatVector } from '../../../engine/columns/vector.js';
import { QueryError } from '../../../engine/errors.js';
import type { CsvWriteOptions } from '../../../engine/frame/outputs.js';
import {
  type Joined,
  type Part,
  joinFields,
  partOfEntries,
  rewriteTexts,
} from '../../../engine/json/join.js';
import { isPlainText, toExactText } from '../../../engine/json/to-json.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import { STRING, type Schema } from '../../../engine/plan/types.js';
import { type LineEncoder, lineFormat } from '../../text/write/line-file.js';

export function csvLines(schema: Schema, options: CsvWriteOptions): LineEncoder {
  const { delimiter = ',', header = true, escapeFormulas = false } = options;
  checkDelimiter(delimiter);
  if (schema.length === 0) {
    throw new QueryError('INVALID_ARGUMENT', 'A CSV file needs at least one column.');
  }
  // A lone empty field would be a blank line, which readers skip.
  const nullText = schema.length === 1 ? '""' : '';
  const style = { opening: '', separator: delimiter, closing: '\n', nullText };

  const mayBeInNumbers = /[\w+\-.:]/.test(delimiter);

  function fieldsOf(vector: FlatVector, arena: Arena): Part {
    const texts = toExactText(vector, arena);
    const isPlain = isPlainText(vector.type);
    if (isPlain && !mayBeInNumbers) return { texts, isQuoted: false };
    // A negative number is no formula, and must stay a number.
    const rules = [delimiter.charCodeAt(0), escapeFormulas && !isPlain, texts.validity] as const;
    const room = kernels.roomForCsvQuotes(...rules, texts.values, texts.length);
    const quote = kernels.quoteCsvFields.bind(undefined, ...rules);
    return { texts: room === 0 ? texts : rewriteTexts(texts, room, arena, quote), isQuoted: false };
  }

  function rows({ columns, length }: Batch, arena: Arena): Joined {
    const parts = columns.map((column) =>
      partOfEntries(column, arena, (flat) => fieldsOf(flat, arena)),
    );
    return joinFields(parts, [], length, style, arena);
  }

  function names(arena: Arena): Joined {
    const columns = schema.map(({ name }) => vectorOf(STRING, [name], arena));
    return rows({ length: 1, columns }, arena);
  }

  return header ? { header: names, rows } : { rows };
}

function checkDelimiter(delimiter: unknown): void {
  const isAscii = typeof delimiter === 'string' && delimiter.length === 1 && delimiter < '\x80';
  if (isAscii && !'"\r\n'.includes(delimiter)) return;
  throw new QueryError(
    'INVALID_ARGUMENT',
    `The delimiter must be one ASCII character other than a quote or a line break, not ${JSON.stringify(delimiter)}.`,
  );
}

export const csvOutput = lineFormat<CsvWriteOptions>('.csv', csvLines);
