// Copying the tables of `dimensions` into a BigQuery dataset.
import { type Engine, InputError, type WriteSummary } from '../api.js';
import { checkRowCounts } from './dimension-checks.js';
import { wrongCall } from './job.js';

/** A table's folder, and the address of its copy. */
export interface Load {
  readonly folder: string;
  readonly table: string;
}

/** The address of a dataset, which is given as `project.dataset`. */
export function datasetAddress(dataset: unknown): string {
  const name = typeof dataset === 'string' ? dataset.replace(/^bq:\/\//i, '') : '';
  // A project's id may begin with a domain, as in `example.com:shop`.
  if (/^([\w.-]+:)?[\w-]+\.\w+$/.test(name)) return `bq://${name}`;
  throw wrongCall('The bigquery option must name a dataset, as in my-project.warehouse.');
}

/** Replaces each copy with what its folder holds, and checks that the row counts agree. */
export async function replaceCopies(
  engine: Engine,
  loads: readonly Load[],
  signal: AbortSignal | undefined,
): Promise<WriteSummary[]> {
  const writes = loads.map(({ folder, table }) => ({
    frame: engine.readParquet(folder),
    path: table,
    format: 'bigquery' as const,
    options: { mode: 'overwrite' } as const,
  }));
  const counts = await Promise.all(writes.map(({ frame }) => frame.count({ signal })));
  const copies = await engine.writeAll(writes, { signal });
  copies.forEach((copy, index) => checkRowCounts([copy], counts[index]!));
  return copies;
}

/**
 * For an incremental run with nothing new: whether an earlier one stopped between its commit and
 * its loads. Such tables only ever gain rows, so their counts tell.
 */
export async function areCopiesBehind(
  engine: Engine,
  loads: readonly Load[],
  signal: AbortSignal | undefined,
): Promise<boolean> {
  const rowsIn = (path: string): Promise<number> =>
    engine
      .read(path)
      .count({ signal })
      .catch((error: unknown) => {
        if (error instanceof InputError && error.code === 'INPUT_NOT_FOUND') return -1;
        throw error;
      });
  for (const { folder, table } of loads) {
    const stored = await rowsIn(folder);
    if (stored >= 0 && stored !== (await rowsIn(table))) return true;
  }
  return false;
}
