// A table's partitioning and clustering: as the options ask, or as the table that is there has them.
import { OutputError, QueryError } from '../../../engine/errors.js';
import { names } from '../../../engine/frame/arguments.js';
import type { BigQueryWriteOptions } from '../../../engine/frame/bigquery-outputs.js';
import { invalid } from '../../../engine/options.js';
import { findField } from '../../../engine/plan/names.js';
import {
  type Field,
  type Schema,
  formatType,
  isFloat,
  isNested,
} from '../../../engine/plan/types.js';
import type { Layout, Table } from '../resources.js';
import { PARTITION_TIME } from '../statements.js';
import { allowedName } from './names.js';

const MOST_CLUSTERING_COLUMNS = 4;

export function pseudoColumnOf(schema: Schema): Field | undefined {
  return schema.find(({ name }) => name.toUpperCase() === PARTITION_TIME);
}

/** Also gives the frame's column that holds each row's day, if the options name one. */
export function requestedLayout(
  schema: Schema,
  { partitionByDay, partitionTime, clusterBy }: BigQueryWriteOptions,
): { layout: Layout; day: Field | undefined } {
  const pseudo = pseudoColumnOf(schema);
  const [named] = names([partitionByDay ?? []], 'partitionByDay');
  const day = named === undefined ? pseudo : findField(schema, named);
  if (pseudo && (day !== pseudo || partitionTime === false)) {
    throw invalid(
      `The frame's column ${PARTITION_TIME} asks for partitions by ingestion time, and the options for others. Drop or rename it.`,
    );
  }
  if (day && day.type.kind !== 'date' && day.type.kind !== 'timestamp')
    throw unfit(day, 'choose a day. Partition by a date or a timestamp');
  const isIngestion = pseudo !== undefined || (partitionTime ?? false);
  const field = day && !isIngestion ? { field: allowedName(day.name) } : {};
  const clustered = names([clusterBy ?? []], 'clusterBy').map((name) => findField(schema, name));
  if (clustered.length > MOST_CLUSTERING_COLUMNS)
    throw invalid(`BigQuery clusters by at most ${MOST_CLUSTERING_COLUMNS} columns.`);
  const wrong = clustered.find((each) => !canBeKey(each) || each.type.kind === 'binary');
  if (wrong) throw unfit(wrong, 'cluster a table. Cluster by another');
  const layout = {
    ...((day || isIngestion) && { timePartitioning: { type: 'DAY', ...field } }),
    ...(clustered.length > 0 && {
      clustering: { fields: clustered.map(({ name }) => allowedName(name)) },
    }),
  };
  return { layout, day };
}

/** Whether BigQuery can partition a window by the column. */
export function canBeKey({ type }: Field): boolean {
  return !isNested(type) && !isFloat(type);
}

export function unfit({ name: column, type }: Field, clause: string): QueryError {
  const message = `The column "${column}" is ${formatType(type)}, which in BigQuery cannot ${clause}.`;
  return new QueryError('TYPE_MISMATCH', message, { column });
}

/** A load can change neither, so what is asked for must be what the table has. */
export function layoutFor(table: Table | undefined, wanted: Layout, path: string): Layout {
  if (!table) return wanted;
  const { timePartitioning, rangePartitioning, clustering } = table;
  const differs = (describe: (layout: Layout) => string): boolean =>
    describe(table).toLowerCase() !== describe(wanted).toLowerCase();
  const describe =
    (wanted.timePartitioning && differs(partitioningOf) && partitioningOf) ||
    (wanted.clustering && differs(clusteringOf) && clusteringOf);
  if (!describe) return { timePartitioning, rangePartitioning, clustering };
  throw new OutputError(
    'OUTPUT_REFUSED',
    `Cannot write ${path}: it is ${describe(table)}, and the write wants it ${describe(wanted)}. ` +
      'Write to another table, or drop this one first.',
    { file: path },
  );
}

export function partitioningOf({ timePartitioning, rangePartitioning }: Layout): string {
  if (rangePartitioning) return `partitioned by ranges of ${rangePartitioning.field}`;
  if (!timePartitioning) return 'not partitioned';
  const { type, field = 'ingestion time' } = timePartitioning;
  return `partitioned by the ${type.toLowerCase()} of ${field}`;
}

function clusteringOf({ clustering }: Layout): string {
  return clustering ? `clustered by ${clustering.fields.join(', ')}` : 'not clustered';
}
