// A scan of no columns, as for `count()`. The number of rows is all that it needs.
import type { Morsel, Reader, Scan } from '../../../engine/connectors.js';
import type { Task } from '../../../engine/operators/task.js';

interface CountMorsel extends Morsel {
  readonly rows: number;
}

export function rowCountScan(rows: number): Scan {
  const morsel: CountMorsel = { bytes: 1, rows };
  return { reader: { plugin: 'rowCount', settings: undefined }, morsels: [morsel] };
}

export function startRowCount(_: unknown, { settings }: Task): Reader<CountMorsel> {
  return {
    *read({ rows }) {
      for (let left = rows; left > 0; left -= settings.batchRows)
        yield { length: Math.min(left, settings.batchRows), columns: [] };
    },
  };
}
