// A table of files as the engine sees it. One action goes through these steps:
//
//   find-files     paths -> files, as the last commit left them
//   table-schema   declared, recorded, or merged from an inspection of every file
//   scan           prune by partition, split large files, bundle small ones     (main thread)
//   reader         read pieces, convert to the table's types, set bad rows aside    (workers)
import type { QueryContext, Source } from '../../../engine/connectors.js';
import { InputError, QueryError } from '../../../engine/errors.js';
import type { Schema } from '../../../engine/plan/types.js';
import { absolutePath, fileNameOf, normalizePath, pathBelow } from '../../storage/paths.js';
import { type Check, resolveChecks, withCheckedColumns } from './checks.js';
import { extensionOf, formatByName } from './detect-format.js';
import type { TableRequest } from './file-plan.js';
import { type FoundInput, findInputs, isHiddenName, nothingFound } from './find-files.js';
import type { Reading, TableFile } from './inspect.js';
import type { ReadRequest } from './options.js';
import { TableFiles } from './scan.js';
import { declaredSchema, discoverSchema, withOriginColumns } from './table-schema.js';

/** What a source of files has found, for an executor that scans them by other means. */
export interface OpenTable {
  readonly files: readonly TableFile[];
  readonly reading: Reading;
  readonly schema: Schema;
  readonly origins: TableRequest['origins'];
  readonly checks: readonly Check[];
  readonly rejects: string | undefined;
}

export interface FileSource extends Source {
  readonly table: OpenTable;
}

export async function openFiles(request: ReadRequest, query: QueryContext): Promise<FileSource> {
  const { format, formatOptions, allowMissingColumns = false, jsonColumns } = request;
  const [declared, inputs] = await Promise.all([
    declaredSchema(request, query),
    findInputs(request.paths, query, request.basePath),
  ]);
  const missing = inputs.find((input) => input.isEmpty);
  if (missing) throw nothingFound(missing);
  if (format === undefined) inputs.forEach(refuseStrayFiles);
  const rejects =
    request.rejects === undefined
      ? undefined
      : { path: normalizePath(request.rejects), most: request.maxRejects ?? Infinity };
  if (rejects) refuseRejectsInInput(rejects.path, inputs);

  const entries = inputs
    .flatMap((input) => input.files)
    .map(({ path, size, version, listedAs, partitions }, index): TableFile => {
      return { file: { path, size, version }, name: listedAs, index, partitions };
    });
  const files = new TableFiles(entries, {
    format,
    formatOptions,
    declared,
    allowMissingColumns,
    jsonColumns,
  });
  const columns = declared?.schema ?? (await discoverSchema(inputs, files, request, query));
  const table = withOriginColumns(columns, request);
  const { fileColumn, rowNumberColumn, orderColumn } = request;
  const origins = { fileColumn, rowNumberColumn, orderColumn };
  const checks = resolveChecks(request.checks, table, query.settings);
  return {
    label: labelOf(request, entries),
    schema: table,
    table: {
      files: entries,
      reading: files.reading,
      schema: table,
      origins,
      checks,
      rejects: rejects?.path,
    },
    ...files.estimate(),
    // Setting a row aside and checking it both take decoded values.
    canCopy: (terms) =>
      !rejects &&
      checks.length === 0 &&
      !declared?.required.length &&
      !declared?.requiresItems &&
      entries.some(({ name }) => (format ?? formatByName(name) ?? terms.format) === terms.format),
    scan({ schema, filters, copies }, context) {
      const wanted = withCheckedColumns(schema, checks, table);
      const checking = checks.length > 0 && { checks, given: schema };
      return files.scan({ table, origins, wanted, filters, copies, ...checking }, rejects, context);
    },
  };
}

/** Any text passes for CSV, so notes beside the data would become rows. */
function refuseStrayFiles({ path, kind, files }: FoundInput): void {
  const example = files.find(({ listedAs }) => formatByName(listedAs));
  const stray = files.find(({ listedAs }) => extensionOf(listedAs) && !formatByName(listedAs));
  if (kind !== 'folder' || !example || !stray) return;
  throw new InputError(
    'INPUT_AMBIGUOUS',
    `${stray.listedAs} may not be data, to judge by its name. Choose the files with a pattern such ` +
      `as "${path}/**/*.${extensionOf(example.listedAs)}*", or give the format to read them all.`,
    { file: stray.listedAs },
  );
}

/** They would replace an input, or be read as one by the next run. */
function refuseRejectsInInput(rejects: string, inputs: readonly FoundInput[]): void {
  const target = absolutePath(rejects);
  const isInside = (folder: string): boolean =>
    `${target}/`.startsWith(`${folder}/`) &&
    !pathBelow(folder, target).split('/').some(isHiddenName);
  const input = inputs.find(
    ({ path, kind, files }) =>
      (kind === 'folder' && isInside(absolutePath(path))) ||
      files.some(({ listedAs }) => absolutePath(listedAs) === target),
  );
  if (!input) return;
  throw new QueryError(
    'INVALID_ARGUMENT',
    `Rejects cannot go to ${rejects}, which is part of the input ${input.path}. ` +
      `Choose a path outside it, or a hidden name such as "_${fileNameOf(rejects)}".`,
    { file: rejects },
  );
}

function labelOf({ paths, format }: ReadRequest, files: readonly TableFile[]): string {
  const formats = new Set(files.map(({ name }) => format ?? formatByName(name) ?? 'files'));
  const others = paths.length > 1 ? ` and ${paths.length - 1} more` : '';
  const count = `${files.length} ${files.length === 1 ? 'file' : 'files'}`;
  return `${[...formats].join('+')} ${paths[0] ?? ''}${others} (${count})`.trim();
}
