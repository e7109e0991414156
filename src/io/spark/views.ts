// A query and the views that it reads, in the two forms that Spark takes: one request, which leaves
// nothing behind in the session, or a script for `spark-sql`.
import { type RecordBatch, Table, tableToIPC } from 'apache-arrow';
import { batchFromArrow } from '../../engine/columns/from-arrow.js';
import { toArrowSchema } from '../../engine/columns/to-arrow.js';
import { readValues } from '../../engine/columns/values.js';
import { withArena } from '../../engine/memory/arena.js';
import type { Schema } from '../../engine/plan/types.js';
import { type Relation, sql } from './connect/protocol.js';
import { literalSql } from './sql/literals.js';
import { quoteName, quoteText, sparkType } from './sql/spelling.js';

export interface SparkQuery {
  readonly text: string;
  readonly views: readonly View[];
}

/** What one of Spark's own readers gives. */
export interface FilesView {
  readonly kind: 'files';
  readonly format: string;
  /** If there are none, Spark finds them. */
  readonly columns: Schema;
  readonly options: Readonly<Record<string, string>>;
  /** Patterns, in the cluster's spelling. */
  readonly paths: readonly string[];
}

/** Rows that are sent up from this machine. */
export interface RowsView {
  readonly kind: 'rows';
  readonly columns: Schema;
  readonly batches: readonly RecordBatch[];
}

export interface QueryView {
  readonly kind: 'query';
  readonly query: SparkQuery;
  /** Whether Spark reports how many rows it gave, under the view's name. */
  readonly isCounted: boolean;
}

export type View = (FilesView | RowsView | QueryView) & { readonly name: string };

let lastId = 0;

/** Actions share a session, and Spark's cache outlives them, so no name is used twice. */
export function newViewName(): string {
  return `heddle_${++lastId}`;
}

export function relationOf({ text, views }: SparkQuery): Relation {
  if (views.length === 0) return sql(text);
  const references = views.map((view) => ({
    common: { planId: ++lastId },
    alias: { input: viewRelation(view), name: view.name },
  }));
  return { with: { root: sql(text), references } };
}

export function counted(input: Relation, name: string): Relation {
  const measures = [{ text: { query: 'count(1)' } }];
  return { common: { planId: ++lastId }, observed: { input, name, measures } };
}

function viewRelation(view: View): Relation {
  switch (view.kind) {
    case 'files': {
      const { format, columns, paths } = view;
      // Spark would take a cached frame of the same paths for these files, even if they changed.
      const options = { ...view.options, 'heddle.read': crypto.randomUUID() };
      const schema = columns.length > 0 ? columnList(columns) : undefined;
      return { read: { source: { format, schema, options, paths } } };
    }
    case 'rows': {
      const table = new Table(toArrowSchema(view.columns), [...view.batches]);
      return { local: { arrow: tableToIPC(table), schema: columnList(view.columns) } };
    }
    case 'query':
      return view.isCounted ? counted(relationOf(view.query), view.name) : relationOf(view.query);
  }
}

/** The statements that create the views, without their semicolons. */
export function viewStatements(views: readonly View[], mostRows: number): string[] {
  return views.flatMap((view) => {
    const create = `CREATE OR REPLACE TEMPORARY VIEW ${view.name}`;
    if (view.kind === 'rows') return `${create} AS\n${valuesOf(view, mostRows)}`;
    if (view.kind === 'query') {
      return [...viewStatements(view.query.views, mostRows), `${create} AS\n${view.query.text}`];
    }
    const path = view.paths.length > 0 && { path: onePattern(view.paths) };
    const options = Object.entries({ ...path, ...view.options }).map(
      ([name, value]) => `${quoteText(name)} ${quoteText(value)}`,
    );
    const columns = view.columns.length > 0 ? ` (${columnList(view.columns)})` : '';
    return `${create}${columns}\nUSING ${view.format} OPTIONS (${options.join(', ')})`;
  });
}

function columnList(columns: Schema): string {
  return columns.map(({ name, type }) => `${quoteName(name)} ${sparkType(type)}`).join(', ');
}

/** SQL has room for one path, so several become `folder/{a,b}`. */
function onePattern(paths: readonly string[]): string {
  if (paths.length === 1) return paths[0]!;
  let folder = paths[0]!;
  do folder = folder.slice(0, folder.lastIndexOf('/', folder.length - 2) + 1);
  while (!paths.every((path) => path.startsWith(folder)));
  const names = paths.map((path) => path.slice(folder.length).replaceAll(',', '\\,'));
  return `${folder}{${names.join(',')}}`;
}

function valuesOf({ columns, batches }: RowsView, mostRows: number): string {
  const count = batches.reduce((sum, batch) => sum + batch.numRows, 0);
  const names = columns.map(({ name }) => quoteName(name)).join(', ');
  const valuesAs = (rows: readonly string[]): string =>
    `SELECT * FROM VALUES\n  ${rows.join(',\n  ')}\nAS rows(${names})`;
  if (count === 0 || count > mostRows) {
    const nulls = valuesAs([`(${columns.map(({ type }) => literalSql(null, type)).join(', ')})`]);
    const rows = count === 0 ? 'FALSE' : `raise_error('${count} rows are left out of this script')`;
    return `${nulls} WHERE CAST(${rows} AS BOOLEAN)`;
  }
  const rows = batches.flatMap((batch) =>
    withArena((arena) => {
      const values = batchFromArrow(batch, arena).columns.map((each) => readValues(each, arena));
      const literals = (row: number): string[] =>
        columns.map(({ type }, at) => literalSql(values[at]![row]!, type));
      return Array.from({ length: batch.numRows }, (_, row) => `(${literals(row).join(', ')})`);
    }),
  );
  return valuesAs(rows);
}
