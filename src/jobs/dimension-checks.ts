// What `dimensions` checks before it starts, and when it has written.
import { AbortError, type Engine, OutputError, type WriteSummary } from '../api.js';
import { type DimensionTables, columnsOf } from './dimension-tables.js';
import { wrongCall } from './job.js';

/** Tables often come from a JSON file, so their type proves nothing. */
export function checkTables(tables: DimensionTables): void {
  if (!isObject(tables) || Object.keys(tables).length === 0) {
    throw wrongCall(
      'The tables must be an object by name, such as {"customer": {"columns": ["Customer Id"]}}.',
    );
  }
  for (const [name, table] of Object.entries(tables)) {
    const refuse = (fault: string): never => {
      throw wrongCall(`The table "${name}" ${fault}.`);
    };
    // The name becomes a folder, which must neither leave the output nor be hidden from readers.
    if (!/^[\p{L}\p{N}][\p{L}\p{N}_ -]*$/u.test(name)) {
      refuse('needs a name of letters and digits, and after the first also spaces, "_" or "-"');
    }
    if (!isObject(table) || !Array.isArray(table.columns) || table.columns.length === 0) {
      refuse('needs "columns", a list of at least one field');
    }
    const unknown = Object.keys(table).find((key) => key !== 'columns' && key !== 'from');
    if (unknown) refuse(`has "${unknown}", but only "from" and "columns" are known`);

    const columns = columnsOf(table);
    if (!columns.every(({ from, field, as }) => [from, field, as].every(isName))) {
      refuse('needs a name for "from", and for each column a name or {"field": ..., "as": ...}');
    }
    const names = columns.map(({ as }) => as);
    const repeated = names.find((column, index) => names.indexOf(column) !== index);
    if (repeated) refuse(`has two columns named "${repeated}"`);
  }
}

export function checkRowCounts(outputs: readonly WriteSummary[], inputRows: number): void {
  const odd = outputs.find(({ rows }) => rows !== inputRows);
  if (odd) throw failedCheck(odd, `the input gave ${inputRows}`);
}

/** Reads each table's row count back from its files' footers. */
export async function checkStoredCounts(
  engine: Engine,
  outputs: readonly WriteSummary[],
  signal: AbortSignal | undefined,
): Promise<void> {
  const checks = outputs.map(async (output) => {
    const stored = await engine.readParquet(output.path).count({ signal });
    if (stored !== output.rows) throw failedCheck(output, `it now holds ${stored}`);
  });
  await Promise.all(checks).catch((error: unknown) => {
    // The tables are committed, so an abort must not make the job look undone.
    if (!(error instanceof AbortError)) throw error;
  });
}

function failedCheck({ path, rows }: WriteSummary, contradiction: string): OutputError {
  return new OutputError(
    'CHECK_FAILED',
    `${rows} rows were written to ${path}, but ${contradiction}. Make sure that nothing else writes there, and run again.`,
    { file: path },
  );
}

function isObject(value: unknown): boolean {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isName(value: unknown): boolean {
  return typeof value === 'string' && value !== '';
}
