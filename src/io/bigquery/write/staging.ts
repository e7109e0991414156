// The first half of a write to BigQuery: the frame becomes Parquet files, grouped by their jobs.
import type { PluginStep, QueryContext } from '../../../engine/connectors.js';
import { nameMaker, namesOf } from '../../../engine/plan/names.js';
import { DATE } from '../../../engine/plan/types.js';
import { partitionFolder } from '../../table/hive.js';
import type { StagedFile } from '../../table/write/file-series.js';
import { finishStaging } from '../../table/write/staging.js';
import { checkTarget as checkFileTarget } from '../../table/write/target.js';
import { digest } from '../jobs.js';
import { bucketScratch, localScratch, scratchName } from '../scratch.js';
import { fieldNotes, recordConformer } from './conform.js';
import { Fingerprints } from './fingerprints.js';
import type { Load } from './loads.js';
import type { BigQuerySinkResult, BigQuerySinkSettings } from './sink.js';
import { type Target, refused } from './target.js';

const MILLISECONDS_A_DAY = 86_400_000;

export interface Staged {
  /** One for the table, or one for each day that has rows. */
  readonly loads: readonly Load[];
  /** Such as `2019-11-30`, or null for the rows with no day. Empty if the table has no days. */
  readonly days: readonly (string | null)[];
}

export interface Staging {
  readonly sink: PluginStep;
  finish(results: readonly unknown[]): Promise<Staged>;
}

export async function beginStaging(target: Target, query: QueryContext): Promise<Staging> {
  const { client, path, schema, fields, layout } = target;
  const hasDays = target.day?.type.kind === 'date' || target.day?.type.kind === 'timestamp';
  const isDivided = target.isRouted && hasDays;
  const stored = recordConformer(schema, fields).type.fields;
  const dayField = { name: nameMaker(namesOf(stored))('day'), type: DATE };
  const bucket = client.options.staging;
  const folder = bucket && !client.isDry ? bucketScratch(bucket, query) : await localScratch(query);
  const options = {
    partitionBy: isDivided ? [dayField.name] : [],
    failIfEmpty: target.failIfEmpty,
  };
  const files = await checkFileTarget(
    { format: 'parquet', path, options },
    isDivided ? [...stored, dayField] : stored,
  );
  const formatOptions = { fieldNotes: fieldNotes(fields) } as object;
  // A job takes one uploaded file, so with no bucket all the rows of a job are gathered into one.
  const whole = !bucket && { singleFile: true, ordered: true, fileBytes: Infinity };
  const staging = { target: { ...files, formatOptions, ...whole }, prefix: `${folder}/` };
  const settings: BigQuerySinkSettings = {
    path,
    schema,
    fields,
    dayColumn: hasDays ? schema.indexOf(target.day!) : undefined,
    allowsNoDay: layout.timePartitioning?.field !== undefined,
    staging,
  };
  const shownFolder = bucket && client.isDry ? scratchName(bucket) : folder;

  async function finish(given: readonly unknown[]): Promise<Staged> {
    const results = given as readonly BigQuerySinkResult[];
    const filesByFolder = new Map<string, StagedFile[]>();
    for (const file of await finishStaging(staging, results, query)) {
      if (!filesByFolder.has(file.folder)) filesByFolder.set(file.folder, []);
      filesByFolder
        .get(file.folder)!
        .push({ ...file, path: shownFolder + file.path.slice(folder.length) });
    }
    const fingerprints = new Fingerprints();
    for (const result of results) fingerprints.absorb(result.fingerprints);
    const groups = [...fingerprints.byDay].sort(([a], [b]) => (a ?? -Infinity) - (b ?? -Infinity));
    const days = hasDays ? groups.map(([day]) => (day === null ? null : dateOf(day, path))) : [];
    const loadOf = (partition: string | undefined, folder: string, rows: unknown): Load => {
      const staged = filesByFolder.get(folder)!;
      const sum = (size: 'rows' | 'bytes'): number =>
        staged.reduce((all, file) => all + file[size], 0);
      const sources = staged.map((file) => file.path);
      return { partition, sources, rows: sum('rows'), bytes: sum('bytes'), content: digest(rows) };
    };
    if (!target.isRouted) return { days, loads: [loadOf(undefined, '', groups)] };
    const today = new Date().toISOString().slice(0, 10);
    const loads = groups.map((group, at) => {
      const partition = (isDivided ? days[at] : today)?.replaceAll('-', '') ?? '__NULL__';
      return loadOf(
        partition,
        isDivided ? partitionFolder(dayField.name, group[0], DATE) : '',
        group,
      );
    });
    return { days, loads };
  }

  return { sink: { plugin: 'bigquery', settings }, finish };
}

function dateOf(day: number, path: string): string {
  const date = new Date(day * MILLISECONDS_A_DAY);
  const year = date.getUTCFullYear();
  if (year >= 1 && year <= 9999) return date.toISOString().slice(0, 10);
  throw refused(
    path,
    `a row's day is in the year ${year}, and BigQuery's run from 1 to 9999. Check the times`,
  );
}
