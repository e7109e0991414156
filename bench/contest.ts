// Runs one workload: every contender in turn, round after round, and then compares their results.
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { queryDuckDb, sqlReadFolder } from './duckdb.js';
import { DATA_FOLDER } from './inputs.js';
import { measure, type Sample } from './measure.js';
import type { Contender, Workload } from './workload.js';

export interface ContestOptions {
  readonly threads: number;
  readonly scale: number;
  readonly runs: number;
  readonly engines?: readonly string[];
}

export interface Measured {
  readonly status: 'measured';
  readonly medianSeconds: number;
  readonly medianPeakBytes: number;
  readonly outputBytes: number;
  readonly figures?: Record<string, number>;
  /** For each result, its row count and a sum of row hashes, which the order of rows leaves alone. */
  readonly fingerprint: string;
  readonly samples: readonly Sample[];
}

type Outcome = Measured | { readonly status: 'skipped' | 'failed'; readonly reason: string };

export interface ContestResult {
  readonly description: string;
  readonly contenders: readonly ({ readonly name: string } & Outcome)[];
  /** Null if there was nothing to compare. */
  readonly resultsAgree: boolean | null;
}

interface Entry {
  readonly contender: Contender;
  readonly output: string;
  readonly samples: Sample[];
  figures?: Record<string, number>;
  dropped?: Outcome;
}

export async function runContest(
  workload: Workload,
  options: ContestOptions,
): Promise<ContestResult> {
  mkdirSync(DATA_FOLDER, { recursive: true });
  const outputs = mkdtempSync(join(DATA_FOLDER, 'output-'));
  const cleanUps: (() => Promise<void>)[] = [];
  try {
    const contenders = await workload.prepare({
      threads: options.threads,
      scaled: (count) => Math.max(1, Math.round(count * options.scale)),
      afterwards: (cleanUp) => cleanUps.push(cleanUp),
    });
    const entries = contenders
      .filter(({ engine }) => options.engines?.includes(engine) ?? true)
      .map((contender, index) => enter(contender, join(outputs, String(index))));

    // Round 0 is not counted: it brings the input and the programs into the file cache.
    for (let round = 0; round <= options.runs; round++) {
      for (const entry of entries) await runOnce(entry, round > 0);
    }
    return compare(workload, entries);
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
    rmSync(outputs, { recursive: true, force: true });
  }
}

function enter(contender: Contender, output: string): Entry {
  const reason = contender.install?.();
  const dropped: Outcome | undefined = reason ? { status: 'skipped', reason } : undefined;
  return { contender, output, samples: [], dropped };
}

async function runOnce(entry: Entry, counted: boolean): Promise<void> {
  if (entry.dropped) return;
  rmSync(entry.output, { recursive: true, force: true });
  try {
    const sample = await measure(entry.contender.command(entry.output));
    entry.figures = entry.contender.figures?.(sample.seconds);
    if (counted) entry.samples.push(sample);
  } catch (error) {
    entry.dropped = { status: 'failed', reason: (error as Error).message };
  }
}

function compare(workload: Workload, entries: readonly Entry[]): ContestResult {
  const contenders = entries.map((entry) => ({
    name: [entry.contender.engine, entry.contender.variant].filter(Boolean).join(', '),
    ...(entry.dropped ?? summarize(workload, entry)),
  }));
  const fingerprints = contenders.flatMap((contender) =>
    contender.status === 'measured' && contender.fingerprint ? [contender.fingerprint] : [],
  );
  const resultsAgree = fingerprints.length < 2 ? null : new Set(fingerprints).size === 1;
  return { description: workload.description, contenders, resultsAgree };
}

function summarize(workload: Workload, { output, samples, figures }: Entry): Measured {
  const results = workload.results?.(output) ?? [sqlReadFolder(output)];
  return {
    status: 'measured',
    medianSeconds: median(samples.map((sample) => sample.seconds)),
    medianPeakBytes: median(samples.map((sample) => sample.peakBytes)),
    outputBytes: readdirSync(output, { recursive: true, encoding: 'utf8' })
      .map((name) => statSync(join(output, name)))
      .reduce((bytes, entry) => bytes + (entry.isFile() ? entry.size : 0), 0),
    figures,
    fingerprint: fingerprint(results),
    samples,
  };
}

/** Rows are hashed as text, names included, so that the width of an integer does not matter. */
function fingerprint(relations: readonly string[]): string {
  if (relations.length === 0) return '';
  const parts = relations.map(
    (relation) =>
      `(SELECT concat(count(*), ':', sum(hash(result::VARCHAR))) FROM ${relation} result)`,
  );
  return queryDuckDb(`SELECT ${parts.join(', ')}`)[0]!.join(' ');
}

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}
