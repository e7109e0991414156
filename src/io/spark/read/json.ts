// Spark reads JSON files as text, and SQL of ours parses each row.
import { namesOf } from '../../../engine/plan/names.js';
import { STRING, isNested } from '../../../engine/plan/types.js';
import { notOnSpark } from '../refusal.js';
import { quoteText } from '../sql/spelling.js';
import { fieldOf } from '../sql/syntax.js';
import { badRow } from './bad-values.js';
import { fromUtf8, javaEncoding } from './encodings.js';
import type { GroupReader, GroupRequest } from './formats.js';
import { fromJson, withNumbersQuoted } from './from-json.js';
import type { Description } from './table.js';

export function jsonReader(
  { layout, isArray }: Extract<Description, { format: 'json' }>,
  { columns, targets, example }: GroupRequest,
): GroupReader {
  const { form, isMultiline, isInferred, schema } = layout;
  if (form.encoding.startsWith('utf-16')) {
    throw notOnSpark(`Reading JSON in UTF-16, such as ${example},`, 'Convert it to UTF-8.');
  }
  const bytes = 'CAST(`#line` AS BINARY)';
  const decoded =
    form.encoding === 'utf-8'
      ? fromUtf8(bytes, form)
      : `decode(${bytes}, ${quoteText(javaEncoding(form, example))})`;
  const text = `trim(BOTH '\\uFEFF \\t\\r\\n' FROM ${decoded})`;
  const options = "map('mode', 'FAILFAST', 'allowSingleQuotes', 'false')";
  const rows =
    isMultiline && isArray
      ? `explode(from_json(${withNumbersQuoted(text)}, 'ARRAY<STRING>', ${options}))`
      : text;

  // A column that is text here and nested in the table may be an object, or a string of JSON.
  const areConverted = columns.map(
    ({ type }, at) => type.kind === 'string' && isNested(targets[at]!.type),
  );
  const fields = columns.map((field, at) =>
    areConverted[at] ? { ...field, type: targets[at]!.type } : field,
  );
  const place = {
    column: undefined,
    inferred: isInferred ? ({ kind: 'struct', fields: schema } as const) : undefined,
    textFields: namesOf(columns.filter((_, at) => areConverted[at])),
  };
  const parsed = fromJson('`#text`', { kind: 'struct', fields }, place);
  const row = `coalesce(${parsed}, ${badRow(undefined, 'a row is not an object')})`;
  return {
    format: 'text',
    options: { wholetext: String(isMultiline) },
    viewColumns: [{ name: '#line', type: STRING }],
    prepare: (view) =>
      `(SELECT *, ${row} AS \`#row\` FROM (SELECT *, ${rows} AS \`#text\` FROM ${view}) WHERE NOT \`#text\` <=> '')`,
    isRow: '`#row` IS NOT NULL',
    values: columns.map(({ name }) => fieldOf('`#row`', name)),
    areConverted,
  };
}
