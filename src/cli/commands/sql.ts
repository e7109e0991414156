import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import {
  type BigQueryWriteOptions,
  type DataFrame,
  type ParquetWriteOptions,
  QueryError,
  type WriteSummary,
} from '../../index.js';
import { namesTable } from '../options/bigquery.js';
import { FlagGroup, FlaggedCommand } from '../options/group.js';
import { SHARED_GROUPS, WRITING, readOptionsIn } from '../options/shared.js';
import { commaList, wholeNumber } from '../options/values.js';
import { formatCount } from '../../engine/quantities.js';
import { countRows } from '../output/summary.js';
import { type Session, inSession } from '../session.js';

type Pairs = readonly (readonly [name: string, value: string])[];

interface Flags {
  readonly table?: Pairs;
  readonly schema?: Pairs;
  readonly param?: Pairs;
  readonly file?: string;
  readonly output?: string;
  readonly format?: 'table' | 'csv' | 'json';
  readonly maxRows?: number;
  readonly json?: boolean;
}

const ROWS_IN_A_TABLE = 100;

const PRINTING = new FlagGroup<Flags>('Printing (with no --output)', {
  format: {
    flags: '--format <format>',
    help: 'the default is table on a terminal, and otherwise csv',
    choices: ['table', 'csv', 'json'],
  },
  maxRows: {
    flags: '--max-rows <count>',
    help: `of a table; the default is ${ROWS_IN_A_TABLE}`,
    parse: wholeNumber,
  },
});

const LAYOUT = new FlagGroup<ParquetWriteOptions>('Writing', {
  partitionBy: {
    flags: '--partition-by <a,b,...>',
    help: 'a folder for each value of these columns; in BigQuery, one date or time',
    parse: commaList,
  },
});

function addPair(text: string, earlier: Pairs = []): Pairs {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) {
    const advice = /\s/.test(text) ? ' The query comes before this flag.' : '';
    throw new InvalidArgumentError(`Give a name, then =, then its value.${advice}`);
  }
  return [...earlier, [name, value!]];
}

function textOfFile(path: string): string {
  try {
    return new TextDecoder().decode(readFileSync(path === '-' ? 0 : path));
  } catch (error) {
    throw new InvalidArgumentError(`It cannot be read: ${(error as Error).message}`);
  }
}

export function addSqlCommand(program: Command): void {
  const command = new FlaggedCommand('sql').addTo(program);
  command
    .description('run a Spark SQL query over files')
    .usage('"<query>" --table <name=path...> [options]')
    .argument('[query]', 'may follow CREATE TEMP VIEW statements')
    .option(
      '--file <path>',
      'read the query from a file, or with - from standard input',
      textOfFile,
    )
    .option(
      '--table <name=path...>',
      'a file, folder, glob, address or bq:// table; repeat a name for more paths',
      addPair,
    )
    .option(
      '--schema <name=file...>',
      "a table's columns, as a BigQuery JSON schema or Spark DDL",
      addPair,
    )
    .option('--param <name=value...>', 'a string for :name in the query', addPair)
    .option(
      '--output <path>',
      'a folder for Parquet files, one .csv or .jsonl file, or a bq:// table',
    )
    .addGroups([PRINTING, WRITING, LAYOUT, ...SHARED_GROUPS])
    .action((query: string | undefined) => {
      const flags = command.opts<Flags>();
      const text = query ?? flags.file;
      if (text === undefined || (query !== undefined && flags.file !== undefined)) {
        return command.error('error: give one query, before --table, or else --file');
      }
      const [stray] = flags.schema?.find(([name]) => !new Map(flags.table).has(name)) ?? [];
      if (stray) command.error(`error: --schema names ${stray}, which no --table does`);
      const writing = { ...WRITING.valuesIn(flags), ...LAYOUT.valuesIn(flags) };
      const misplaced = Object.keys(
        flags.output ? PRINTING.valuesIn(flags) : { ...writing, ...(flags.json && { json: true }) },
      )[0];
      if (misplaced)
        command.error(
          `error: ${command.flagFor(misplaced)} ${flags.output ? 'does not go with' : 'needs'} --output`,
        );
      return inSession(command, (session) => runQuery(text, flags, writing, session));
    });
}

async function runQuery(
  text: string,
  flags: Flags,
  writing: ParquetWriteOptions,
  { engine, reporter }: Session,
): Promise<void> {
  const { table = [], param = [], output, maxRows = ROWS_IN_A_TABLE } = flags;
  const read = readOptionsIn(flags);
  const pathsOf = (name: string): string[] =>
    table.flatMap(([other, path]) => (other === name ? [path] : []));
  const schemaFiles = new Map(flags.schema);
  const tables = Object.fromEntries(
    table.map(([name]) => [
      name,
      engine.read(pathsOf(name), { ...read, schemaFile: schemaFiles.get(name) }),
    ]),
  );
  const frame = engine.sql(text, tables, { parameters: Object.fromEntries(param) });
  const counts = countRows(engine);
  if (output) {
    const outputs = [await write(frame, output, writing)];
    return reporter.summary('sql', { ...counts, outputs }, read.rejects);
  }
  const { printLines, tableOf } = await import('../output/results.js');
  const format = flags.format ?? (process.stdout.isTTY ? 'table' : 'csv');
  if (format === 'table') reporter.result(await tableOf(frame, maxRows));
  else await printLines(frame, format);
  if (counts.rowsRejected > 0)
    reporter.note(`Rejected ${formatCount(counts.rowsRejected, 'row')}: see ${read.rejects}`);
}

/** The text formats check for themselves that they have the codec. */
function write(
  frame: DataFrame,
  path: string,
  options: ParquetWriteOptions,
): Promise<WriteSummary> {
  if (namesTable(path)) return frame.writeBigQuery(path, bigQueryOptions(options));
  if (/\.(csv|tsv)(\.gz)?$/i.test(path)) return frame.writeCsv(path, options as object);
  if (/\.(jsonl|ndjson|json)(\.gz)?$/i.test(path)) return frame.writeJson(path, options as object);
  return frame.writeParquet(path, options);
}

function bigQueryOptions({ mode, partitionBy = [] }: ParquetWriteOptions): BigQueryWriteOptions {
  if (partitionBy.length <= 1) return { mode, partitionByDay: partitionBy[0] };
  const message =
    'BigQuery partitions by the day of one column. Give --partition-by only that one.';
  throw new QueryError('INVALID_ARGUMENT', message);
}
