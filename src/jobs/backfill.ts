import { col, type Engine, type Expr, type SchemaSpec, type TypeSpec } from '../api.js';
import { DAY, utcDay } from './days.js';
import { declaredColumns, type LoadOptions, SCHEMA_OPTIONS } from './declared-columns.js';
import { writeTable } from './destination.js';
import { takeInput } from './intake.js';
import { checkJobOptions, isBigQuery, type JobSummary, wrongCall } from './job.js';

/** The options of `backfill`. */
export interface BackfillOptions extends LoadOptions {
  /** The column whose UTC day is each row's partition. It is stored only if the schema has it. */
  readonly timeColumn: string;
}

/**
 * Moves history into a table with a better schema, in one pass. Text that the schema declares as a
 * record or a list is parsed as JSON, and each row goes to the partition of its UTC day. The
 * default mode is `overwrite-partitions`, which replaces those days only.
 *
 * @example
 * ```ts
 * await backfill(engine, {
 *   input: 'history/',
 *   output: 'events/',
 *   schemaFile: 'events.json',
 *   timeColumn: 'client_timestamp',
 * });
 * ```
 */
export async function backfill(engine: Engine, options: BackfillOptions): Promise<JobSummary> {
  checkJobOptions(options, [...SCHEMA_OPTIONS, 'timeColumn']);
  const { output, schema, schemaFile, timeColumn, read } = options;
  if (typeof timeColumn !== 'string' || timeColumn === '') {
    throw wrongCall("The job needs to know each row's day. Set the timeColumn option.");
  }
  const columns = await declaredColumns(engine, options);
  const names = Object.keys(columns);
  const time = nameIn(columns, timeColumn) ?? timeColumn;
  const day = dayOf(time, columns[time] ?? 'timestamp');
  const checks = [{ condition: col(time).isNotNull(), column: time, reason: 'the time is null' }];
  if (columns[time] === 'string') {
    checks.push({ condition: day.isNotNull(), column: time, reason: 'it is not a time' });
  }
  // Neither is stored as a column: one becomes `table$YYYYMMDD`, and the other a folder.
  const partition = isBigQuery(output) ? '_PARTITIONTIME' : DAY;
  const clash = nameIn(columns, partition);
  if (clash !== undefined && !(clash === time && (partition !== DAY || columns[time] === 'date'))) {
    throw wrongCall(`The schema's column "${clash}" has the name of the partitions. Rename it.`);
  }

  return takeInput(engine, options, [output], (intake) => {
    const rows = engine.read(intake.paths, {
      ...read,
      schema,
      schemaFile,
      extraColumns: { [time]: 'timestamp' },
      jsonColumns: names.filter((name) => typeof columns[name] === 'object'),
      checks: () => checks,
    });
    const dated = rows
      .withColumns(() => ({ [partition]: day }))
      .select(...new Set([...names, partition]));
    const layout = { defaultMode: 'overwrite-partitions', partitionBy: [partition] } as const;
    return writeTable(dated, options, intake, layout);
  });
}

function nameIn(columns: SchemaSpec, name: string): string | undefined {
  if (Object.hasOwn(columns, name)) return name;
  return Object.keys(columns).find((other) => other.toLowerCase() === name.toLowerCase());
}

function dayOf(name: string, type: TypeSpec): Expr<'date'> {
  if (type === 'date') return col(name);
  if (type === 'timestamp') return utcDay(col(name));
  if (type === 'string') return utcDay(col(name).tryCast('timestamp'));
  throw wrongCall(`The time column "${name}" must be declared as a TIMESTAMP, DATE or STRING.`);
}
