// The worker half of reading pages: rows as the REST API spells them, to a Parquet file.
import { vectorOf } from '../../../engine/columns/values.js';
import { parseDecimal, rescale } from '../../../engine/functions/numbers/exact.js';
import type { Task } from '../../../engine/operators/task.js';
import type { Value } from '../../../engine/plan/expressions.js';
import type { DataType } from '../../../engine/plan/types.js';
import { FileSeries, type StagingSettings } from '../../table/write/file-series.js';
import type { Cell, Row } from '../resources.js';

export interface Page {
  /** How its file's name starts. */
  readonly name: string;
  readonly rows: readonly Row[];
}

export function startPageWriter(
  { target, prefix }: StagingSettings,
  task: Task,
): (page: Page) => Promise<void> {
  const arena = task.createArena();
  return async ({ name, rows }) => {
    arena.reset();
    const columns = target.stored.map(({ type }, index) =>
      vectorOf(
        type,
        rows.map(({ f }) => valueOf(f[index]!, type)),
        arena,
      ),
    );
    const series = new FileSeries({ target, prefix: `${prefix}${name}-` }, target.stored, '', task);
    await series.write({ length: rows.length, columns });
    await (await series.finish()).close();
  };
}

export function valueOf({ v }: Cell, type: DataType): Value {
  if (v === null) return null;
  const text = v as string;
  switch (type.kind) {
    case 'list':
      return (v as readonly Cell[]).map((item) => valueOf(item, type.item));
    case 'struct':
      return (v as Row).f.map((cell, index) => valueOf(cell, type.fields[index]!.type));
    case 'boolean':
      return text === 'true';
    case 'int64':
      return BigInt(text);
    case 'float64':
      return Number(text);
    case 'decimal':
      return rescale(parseDecimal(text)!, type.scale);
    case 'binary':
      return Buffer.from(text, 'base64');
    case 'date':
      return Date.parse(text) / 86_400_000;
    case 'timestamp': {
      // A TIMESTAMP comes as microseconds, and a DATETIME as `2019-11-30T10:00:00.5`.
      if (!text.includes('T')) return BigInt(text);
      const [seconds, fraction = ''] = text.split('.');
      return BigInt(Date.parse(`${seconds}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0'));
    }
    default:
      return text;
  }
}
