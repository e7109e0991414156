// The built-in jobs, as `heddle run` and `heddle watch` offer them. A new job is one entry here.
import {
  backfill,
  type BackfillOptions,
  csvLoad,
  type CsvLoadOptions,
  dimensions,
  type DimensionsOptions,
  type Job,
  type JobOptions,
  productRanks,
  type ProductRanksOptions,
  teamStats,
  type TeamStatsOptions,
} from '../index.js';
import { FlagGroup } from './options/group.js';
import { instant, jsonFile } from './options/values.js';

export interface JobEntry {
  readonly description: string;
  readonly run: Job;
  /** The flags that only this job has. */
  readonly flags: FlagGroup<object>;
}

function entry<Options extends JobOptions>(
  run: Job<Options>,
  description: string,
  flags: FlagGroup<Options>['flags'],
): JobEntry {
  return { description, run: run as Job, flags: new FlagGroup('This job', flags) };
}

const SCHEMA_FILE = {
  flags: '--schema <file>',
  help: "the table's columns, as a BigQuery JSON schema or Spark DDL (required)",
};

export const JOBS: Readonly<Record<string, JobEntry>> = {
  'product-ranks': entry<ProductRanksOptions>(
    productRanks,
    "rank each category's products by month, from shop events",
    {
      rankWithin: {
        flags: '--rank-within <scope>',
        help: 'each month of a category (the default), or all its months together',
        choices: ['month', 'category'],
      },
    },
  ),
  dimensions: entry<DimensionsOptions>(dimensions, 'split nested events into seven flat tables', {
    tables: {
      flags: '--config <file>',
      help: 'other tables and columns, as JSON',
      parse: jsonFile,
    },
    distinct: { flags: '--distinct', help: 'drop duplicate rows from each table' },
    since: {
      flags: '--since <time>',
      help: 'keep rows whose metadata.time is this or later',
      parse: instant,
    },
    bigquery: {
      flags: '--bigquery <project.dataset>',
      help: 'then replace the tables dim_customer and so on there',
    },
  }),
  'csv-load': entry<CsvLoadOptions>(csvLoad, 'load CSV files into a table under a schema', {
    schemaFile: SCHEMA_FILE,
  }),
  backfill: entry<BackfillOptions>(
    backfill,
    'move history into a table with a better schema, partitioned by day',
    {
      schemaFile: SCHEMA_FILE,
      timeColumn: {
        flags: '--time-column <name>',
        help: "the column whose UTC day is each row's partition (required)",
      },
    },
  ),
  'team-stats': entry<TeamStatsOptions>(teamStats, 'keep the latest statistics of each team', {
    slogans: { flags: '--slogans <file>', help: 'a JSON object by team name', parse: jsonFile },
    ingestionTime: {
      flags: '--ingestion-time <time>',
      help: "the ingestionDate of this run's rows; the default is now",
      parse: instant,
    },
    keepStaging: {
      flags: '--keep-staging',
      help: "keep every run's rows in <output>_staging, by day",
    },
  }),
};
