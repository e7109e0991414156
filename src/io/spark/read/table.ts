// A table of files, as much of it as the SQL that reads it depends on.
import type { QueryContext, Source } from '../../../engine/connectors.js';
import type { CsvLayout } from '../../csv/layout.js';
import type { JsonLayout } from '../../json/inspect.js';
import type { ParquetLayout } from '../../parquet/read/layout.js';
import type { ReadableFile } from '../../storage/store.js';
import {
  type Inspected,
  type Reading,
  type TableFile,
  inspectFile,
} from '../../table/read/inspect.js';
import { FileOpener } from '../../table/read/opener.js';
import { loadAhead } from '../../table/read/small-files.js';
import type { FileSource, OpenTable } from '../../table/read/source.js';
import { sampleText } from '../../text/sample.js';

/** How one file is written. Files that are described alike are read by one view. */
export type Description = Omit<Inspected, 'layout'> &
  (
    | {
        readonly format: 'parquet';
        /** The columns whose stored type Spark does not have, and its name. */
        readonly foreignTypes: readonly (readonly [column: string, type: string])[];
      }
    | {
        readonly format: 'csv';
        readonly layout: Omit<CsvLayout, 'dataStart'>;
        /** How many lines that are not blank come before the first row. */
        readonly headLines: number;
        readonly lineEnd: '\n' | '\r';
        /** The header's fields as Spark reads them, if it must check that every file has these. */
        readonly header?: readonly string[];
      }
    | { readonly format: 'json'; readonly layout: JsonLayout; readonly isArray: boolean }
  );

export interface SparkTable extends OpenTable {
  describe(files: readonly TableFile[]): Promise<Description[]>;
}

const tables = new WeakMap<Source, SparkTable>();

export function withTable(source: Source, table: SparkTable): Source {
  tables.set(source, table);
  return source;
}

/** Nothing, if the source is not files. */
export function tableOf(source: Source, query: QueryContext): SparkTable | undefined {
  const open = (source as Partial<FileSource>).table;
  if (open && !tables.has(source)) tables.set(source, describedHere(open, query));
  return tables.get(source);
}

/** Each file is looked at once, however often it is scanned. */
export function describedHere(open: OpenTable, query: QueryContext): SparkTable {
  const opener = FileOpener.forQuery(query);
  const known = new Map<TableFile, Description>();
  const look = async (file: TableFile): Promise<Description> => {
    const contents = await opener.open(file.file);
    return describeFile(contents, file, open.reading, query).finally(() => contents.close());
  };
  const describe = async (files: readonly TableFile[]): Promise<Description[]> => {
    const fresh = files.filter((file) => !known.has(file));
    for await (const [file, description] of loadAhead(fresh, look)) {
      query.signal.throwIfAborted();
      known.set(file, description);
    }
    return files.map((file) => known.get(file)!);
  };
  return { ...open, describe };
}

export async function describeFile(
  contents: ReadableFile,
  file: TableFile,
  reading: Reading,
  query: QueryContext,
): Promise<Description> {
  const { layout, ...found } = await inspectFile(contents, file, reading, query);
  const { format } = found.shape;
  if (format === 'parquet') {
    return { ...found, format, foreignTypes: foreignTypesOf(layout as ParquetLayout) };
  }
  const { encoding } = reading.formatOptions as { encoding?: string };
  const { dataStart = 0, ...rest } = layout as CsvLayout;
  const sample = await sampleText(contents, encoding, () => undefined, dataStart + HEAD_BYTES);
  const head = sample.head.toString('latin1');
  if (format === 'json') {
    return { ...found, format, layout: layout as JsonLayout, isArray: /^\s*\[/.test(head) };
  }
  const { quote } = rest.dialect;
  const unquoted = (text: string): string =>
    quote === null
      ? text
      : text
          .split(quote)
          .filter((_, at) => at % 2 === 0)
          .join('x');
  const lines = unquoted(head.slice(0, dataStart)).split(/\r\n?|\n/);
  const lineEnd = /^[^\r\n]*\r[^\n]/.test(unquoted(head)) ? '\r' : '\n';
  // Blank lines before the header count too, since Spark may take one for it.
  const headLines = lines.findLastIndex(Boolean) + 1;
  return { ...found, format, layout: rest, headLines, lineEnd };
}

const HEAD_BYTES = 64 << 10;

function foreignTypesOf({ leaves }: ParquetLayout): [string, string][] {
  return leaves.flatMap(({ name, annotation, type }): [string, string][] => {
    const { kind } = annotation;
    if (kind === 'timestamp' && annotation.digits === 9) return [[name, 'TIMESTAMP(NANOS)']];
    if (kind === 'decimal' && type.kind === 'string') return [[name, 'DECIMAL of over 38 digits']];
    return ['time', 'uuid', 'interval', 'float16'].includes(kind)
      ? [[name, kind.toUpperCase()]]
      : [];
  });
}
