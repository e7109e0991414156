// The worker half of a write to BigQuery. It conforms each batch to the table, works out each row's
// day, and leaves the files to the sink that writes every other table.
import { flatten } from '../../../engine/columns/gather.js';
import {
  type Batch,
  type FlatVector,
  type Vector,
  flatVector,
} from '../../../engine/columns/vector.js';
import type { Consumer } from '../../../engine/connectors.js';
import { DataError } from '../../../engine/errors.js';
import { floorDivide } from '../../../engine/functions/numbers/exact.js';
import type { Arena } from '../../../engine/memory/arena.js';
import { int32sAt, int64sAt } from '../../../engine/memory/views.js';
import type { Task } from '../../../engine/operators/task.js';
import { DATE, type Schema } from '../../../engine/plan/types.js';
import type { OnFault } from '../../table/read/convert.js';
import { checkRequired } from '../../table/read/required.js';
import type { StagingSettings } from '../../table/write/file-series.js';
import { type SinkResult, createSink } from '../../table/write/sink.js';
import type { TableField } from '../resources.js';
import { recordConformer } from './conform.js';
import { type Fingerprint, Fingerprints } from './fingerprints.js';

export interface BigQuerySinkSettings {
  readonly path: string;
  readonly schema: Schema;
  readonly fields: readonly TableField[];
  /** The position of the column that gives each row its day, if the days are to be told apart. */
  readonly dayColumn: number | undefined;
  readonly allowsNoDay: boolean;
  /** If it has a partition column, that is the day. */
  readonly staging: StagingSettings;
}

export interface BigQuerySinkResult extends SinkResult {
  /** By day since 1970, or null. */
  readonly fingerprints: ReadonlyMap<number | null, Fingerprint>;
}

const MICROSECONDS_A_DAY = 86_400_000_000n;

export function createBigQuerySink(
  { path, schema, fields, dayColumn, allowsNoDay, staging }: BigQuerySinkSettings,
  task: Task,
): Consumer<BigQuerySinkResult> {
  const files = createSink(staging, task);
  const { convert } = recordConformer(schema, fields);
  const fingerprints = new Fingerprints();
  const arena = task.createArena();
  const refuse: OnFault = (_row, column, reason) => {
    const message = `Cannot write the column "${column}" to ${path}: ${reason}. Drop those rows, or mend them.`;
    throw new DataError('INVALID_VALUE', message, { column });
  };
  return {
    push({ length, columns }: Batch) {
      arena.reset();
      const record = flatVector({ kind: 'struct', fields: schema }, length, 0, 0, columns);
      const { children } = convert(record, arena, refuse) as FlatVector;
      const days = dayColumn === undefined ? undefined : daysOf(columns[dayColumn]!, arena);
      if (days && !allowsNoDay) {
        checkRequired(days, schema[dayColumn!]!.name, [[]], arena, (row, column) =>
          refuse(row, column, 'it chooses the partition, but is null'),
        );
      }
      fingerprints.add({ length, columns: children }, days, arena);
      const isRouted = staging.target.partitionBy.length > 0;
      return files.push({ length, columns: isRouted ? [...children, days!] : children });
    },
    finish: async () => ({ ...(await files.finish()), fingerprints: fingerprints.byDay }),
  };
}

/** BigQuery's days are those of UTC, whatever the engine's time zone. */
function daysOf(vector: Vector, arena: Arena): FlatVector {
  const flat = flatten(vector, arena);
  if (flat.type.kind === 'date') return flat;
  const { length, validity } = flat;
  const address = arena.allocate(length * 4);
  const [times, days] = [int64sAt(flat.values, length), int32sAt(address, length)];
  let [day, start, end] = [0, 0n, 0n];
  for (let row = 0; row < length; row++) {
    const time = times[row]!;
    if (time < start || time >= end) {
      const whole = floorDivide(time, MICROSECONDS_A_DAY);
      day = Number(whole);
      start = whole * MICROSECONDS_A_DAY;
      end = start + MICROSECONDS_A_DAY;
    }
    days[row] = day;
  }
  return flatVector(DATE, length, address, validity);
}
