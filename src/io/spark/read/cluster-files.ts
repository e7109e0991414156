// Files that only the cluster can reach. Spark lists them. It finds the columns of Parquet itself,
// and of text it sends the first file's start, which our own detection takes to stand for all.
import { schemaFromArrow } from '../../../engine/columns/from-arrow.js';
import type { Source } from '../../../engine/connectors.js';
import { InputError } from '../../../engine/errors.js';
import { STRING, type Schema } from '../../../engine/plan/types.js';
import type { Query } from '../../../engine/scheduler/query.js';
import { byPath, normalizePath, pathBelow } from '../../storage/paths.js';
import { partitionsOf } from '../../table/hive.js';
import { resolveChecks } from '../../table/read/checks.js';
import { formatByName } from '../../table/read/detect-format.js';
import { nothingFound } from '../../table/read/find-files.js';
import { looksLikeGlob, parseGlob } from '../../table/read/glob.js';
import { type Reading, type TableFile, checkDeclared } from '../../table/read/inspect.js';
import type { ReadRequest } from '../../table/read/options.js';
import { withPartitionColumns } from '../../table/read/partitions.js';
import { fileInMemory } from '../../table/read/small-files.js';
import { declaredSchema, withOriginColumns } from '../../table/read/table-schema.js';
import type { Cluster } from '../cluster.js';
import { escapeGlob, isClusterPath, withoutAuthority } from '../paths.js';
import { notOnSpark } from '../refusal.js';
import { type FilesView, type SparkQuery, newViewName, relationOf } from '../views.js';
import { csvOptions } from './csv.js';
import { type Description, describeFile, withTable } from './table.js';

const SAMPLED_LINES = 10_000;

/** A query on some files. `select` gets the name of their view. */
export function overFiles(
  select: (view: string) => string,
  view: Pick<FilesView, 'format' | 'paths'> & Partial<FilesView>,
): SparkQuery {
  const name = newViewName();
  const options = { recursiveFileLookup: 'true', ...view.options };
  return {
    text: select(name),
    views: [{ kind: 'files', name, columns: [], ...view, options }],
  };
}

/** The files that match a pattern or lie below it, without hidden and empty ones, in order of path. */
export async function listOnCluster(
  pattern: string,
  cluster: Cluster,
  query: Query,
): Promise<{ path: string; size: number }[]> {
  const listing = overFiles((view) => `SELECT path, length FROM ${view}`, {
    format: 'binaryFile',
    paths: [pattern],
  });
  const found = await cluster
    .ask<{ path: string; length: bigint }>(listing, query)
    .catch((error: unknown) => {
      if (error instanceof InputError && error.code === 'INPUT_NOT_FOUND') return [];
      throw error;
    });
  return found.map(({ path, length }) => ({ path, size: Number(length) })).sort(byPath);
}

export async function openClusterFiles(
  request: ReadRequest,
  cluster: Cluster,
  query: Query,
): Promise<Source> {
  const { paths, formatOptions, allowMissingColumns = false, jsonColumns } = request;
  if (!paths.every(isClusterPath)) {
    const what = 'One read of paths that this machine can reach and paths that it cannot';
    throw notOnSpark(what, 'Read them apart, and unite the frames.');
  }
  const declared = await declaredSchema(request, query);
  const files = await findFiles(request, cluster, query);
  const formats = new Set(files.map(({ name }) => request.format ?? formatByName(name)));
  const [format] = formats;
  if (formats.size > 1 || !format) {
    const message = `The names of the files in ${paths[0]} do not show one format. Give the format, or a pattern.`;
    throw new InputError('INPUT_AMBIGUOUS', message, { file: paths[0] });
  }
  const reading = { format, formatOptions, declared, allowMissingColumns, jsonColumns };
  const description = await (format === 'parquet'
    ? describeParquet(
        request.mergeSchema === false ? files.slice(0, 1) : files,
        reading,
        cluster,
        query,
      )
    : describeText(files[0]!, reading, cluster, query));
  const columns = declared?.schema ?? withPartitionColumns(description.shape.schema, files, []);
  const text = columns.find(
    ({ name, type }) => type.kind === 'string' && jsonColumns?.includes(name),
  );
  if (text && !declared) {
    const what = `Finding the fields of the JSON in column "${text.name}" of ${paths[0]}`;
    throw notOnSpark(what, 'Declare them in a schema.');
  }
  const schema = withOriginColumns(columns, request);
  const { fileColumn, rowNumberColumn, orderColumn } = request;
  const source: Source = {
    label: `${format} ${paths.join(', ')}`,
    schema,
    bytes: files.reduce((sum, { file }) => sum + file.size, 0),
    scan: () => Promise.reject(new Error('Only the cluster can scan these files.')),
  };
  return withTable(source, {
    ...{ schema, files, reading, rejects: request.rejects },
    origins: { fileColumn, rowNumberColumn, orderColumn },
    checks: resolveChecks(request.checks, schema, query.settings),
    describe: (some) => Promise.resolve(some.map((file) => packedAs(file, description))),
  });
}

/** The sample came unpacked, and Spark goes by each file's name. */
function packedAs({ name }: TableFile, description: Description): Description {
  if (description.format === 'parquet') return description;
  const form = { ...description.layout.form, isGzip: name.endsWith('.gz') };
  return { ...description, layout: { ...description.layout, form } } as Description;
}

async function findFiles(
  { paths, basePath }: ReadRequest,
  cluster: Cluster,
  query: Query,
): Promise<TableFile[]> {
  const files = new Map<string, TableFile>();
  for (const given of paths) {
    const isGlob = looksLikeGlob(given);
    if (given.includes('**')) throw notOnSpark(`"**" in ${given}`, 'Name the folder.');
    const found = await listOnCluster(given, cluster, query);
    if (found.length === 0)
      throw nothingFound({
        path: given,
        kind: isGlob ? 'glob' : 'folder',
        files: [],
        isEmpty: true,
      });
    const base = withoutAuthority(
      normalizePath(basePath ?? (isGlob ? (await parseGlob(given)).base : given)),
    );
    for (const { path, size } of found.filter(({ path }) => !files.has(path))) {
      const partitions = partitionsOf(pathBelow(base, withoutAuthority(path)));
      files.set(path, {
        file: { path, size, version: '' },
        name: path,
        index: files.size,
        partitions,
      });
    }
  }
  return [...files.values()];
}

async function describeParquet(
  files: readonly TableFile[],
  reading: Reading,
  cluster: Cluster,
  query: Query,
): Promise<Description> {
  const paths = files.map(({ name }) => escapeGlob(name));
  const none = overFiles((view) => `SELECT * FROM ${view} LIMIT 0`, {
    format: 'parquet',
    paths,
    options: { mergeSchema: 'true' },
  });
  const [empty] = await cluster.run({ root: relationOf(none) }, query);
  const schema = schemaFromArrow(empty!.schema);
  checkDeclared({ schema }, files[0]!, reading);
  return { format: 'parquet', shape: { format: 'parquet', schema }, foreignTypes: [] };
}

async function describeText(
  file: TableFile,
  reading: Reading,
  cluster: Cluster,
  query: Query,
): Promise<Description> {
  const paths = [escapeGlob(file.name)];
  const start = overFiles(
    (view) => `SELECT CAST(value AS BINARY) AS line FROM ${view} LIMIT ${SAMPLED_LINES}`,
    {
      ...{ format: 'text', paths, options: { lineSep: '\n' } },
    },
  );
  const lines = await cluster.ask<{ line: Uint8Array }>(start, query);
  const sample = Buffer.concat(lines.flatMap(({ line }) => [line, Buffer.from('\n')]));
  const found = await describeFile(fileInMemory(file.name, sample), file, reading, query);
  if (found.format !== 'csv' || found.headLines !== 1) return found;

  // No other file has been looked at, so Spark checks each one's header against this one's.
  if ((reading.formatOptions as { allowJaggedRows?: boolean }).allowJaggedRows) {
    throw notOnSpark(
      `allowJaggedRows for ${file.name}, which only the cluster can reach,`,
      'Copy it to gs:// or s3://.',
    );
  }
  const columns: Schema = Array.from({ length: found.layout.width }, (_, at) => ({
    name: `field${at}`,
    type: STRING,
  }));
  const options = csvOptions(found, file.name);
  const first = overFiles((view) => `SELECT * FROM ${view} LIMIT 1`, {
    format: 'csv',
    paths,
    columns,
    options,
  });
  const [header] = await cluster.ask<Record<string, string | null>>(first, query);
  return { ...found, header: columns.map(({ name }) => header![name] ?? '') };
}
