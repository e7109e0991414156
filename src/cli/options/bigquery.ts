import type { OptionValues } from 'commander';
import { type BigQueryOptions, QueryError } from '../../index.js';
import type { Reporter } from '../output/reporter.js';
import { BIGQUERY } from './shared.js';

export function namesTable(path: string): boolean {
  return /^bq:\/\//i.test(path);
}

export function bigQueryOptionsIn(
  parsed: OptionValues,
  reporter: Reporter,
  isWatch: boolean,
): BigQueryOptions {
  const options = BIGQUERY.valuesIn(parsed);
  if (!options.dryRun) return options;
  if (isWatch || parsed.incremental) {
    const message =
      '--dry-run cannot go with an incremental run, which would record its input as taken.';
    throw new QueryError('INVALID_ARGUMENT', message);
  }
  const { output, bigquery } = parsed as { output?: string; bigquery?: string };
  // Whoever asks for a dry run must not find that it has replaced a folder and done nothing else.
  if (output !== undefined && !namesTable(output) && bigquery === undefined) {
    const message = `--dry-run holds back only writes to BigQuery, and ${output} would be written. Leave it out.`;
    throw new QueryError('INVALID_ARGUMENT', message);
  }
  return { ...options, onRequest: (request) => reporter.request(request) };
}
