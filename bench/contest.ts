// Runs one workload: every contender in turn, round after round, and then sums up their results.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { sqlReadFolder } from './duckdb.js';
import { fingerprint } from './fingerprint.js';
import { DATA_FOLDER } from './inputs.js';
import type { ContestResult, Measured, Outcome } from './results.js';
import type { Contender, Sample, Workload } from './workload.js';

export interface ContestOptions {
  readonly threads: number;
  readonly scale: number;
  readonly runs: number;
  /** Rounds that are not counted. They bring the input and the programs into the file cache. */
  readonly warmUps: number;
  readonly engines?: readonly string[];
}

interface Entry {
  readonly contender: Contender;
  readonly output: string;
  readonly warmUps: number;
  readonly samples: Sample[];
  dropped?: Outcome;
}

export async function runContest(
  workload: Workload,
  options: ContestOptions,
): Promise<ContestResult> {
  const { threads, scale, runs, warmUps, engines } = options;
  mkdirSync(DATA_FOLDER, { recursive: true });
  const outputs = mkdtempSync(join(DATA_FOLDER, 'output-'));
  const cleanUps: (() => Promise<void>)[] = [];
  try {
    const contenders = await workload.prepare({
      threads,
      scaled: (count) => Math.max(1, Math.round(count * scale)),
      afterwards: (cleanUp) => cleanUps.push(cleanUp),
    });
    const entries = contenders
      .filter(({ engine }) => engines?.includes(engine) ?? true)
      .map((contender, index) => enter(contender, join(outputs, String(index)), warmUps));

    for (let round = -warmUps; round < runs; round++) {
      for (const entry of entries) {
        const takesPart = round >= -entry.warmUps && round < (entry.contender.mostRuns ?? runs);
        if (takesPart && !entry.dropped) await runOnce(entry, round >= 0);
      }
    }
    const outcomes = entries.map((entry) => [nameOf(entry.contender), outcomeOf(workload, entry)]);
    return {
      description: workload.description,
      threads,
      scale,
      order: contenders.map(nameOf),
      contenders: Object.fromEntries(outcomes),
    };
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
    rmSync(outputs, { recursive: true, force: true });
  }
}

function nameOf({ engine, variant }: Contender): string {
  return variant ? `${engine}, ${variant}` : engine;
}

function enter(contender: Contender, output: string, warmUps: number): Entry {
  const reason = contender.install?.();
  return {
    contender,
    output,
    warmUps: Math.min(warmUps, contender.mostWarmUps ?? warmUps),
    samples: [],
    dropped: reason ? { status: 'skipped', reason } : undefined,
  };
}

async function runOnce(entry: Entry, counted: boolean): Promise<void> {
  rmSync(entry.output, { recursive: true, force: true });
  try {
    const sample = await entry.contender.run(entry.output);
    if (counted) entry.samples.push(sample);
  } catch (error) {
    entry.dropped = failure(error);
  }
}

function outcomeOf(workload: Workload, entry: Entry): Outcome {
  try {
    return entry.dropped ?? summarize(workload, entry);
  } catch (error) {
    return failure(error);
  }
}

function failure(error: unknown): Outcome {
  return { status: 'failed', reason: (error as Error).message };
}

function summarize(workload: Workload, { contender, output, warmUps, samples }: Entry): Measured {
  const peaks = samples.flatMap((sample) => sample.peakBytes ?? []);
  return {
    status: 'measured',
    date: new Date().toISOString(),
    warmUps,
    samples: samples.map((sample) => Number(sample.seconds.toFixed(4))),
    seconds: median(samples.map((sample) => sample.seconds)),
    peakBytes: peaks.length > 0 ? median(peaks) : undefined,
    startUpSeconds: samples.at(-1)!.startUpSeconds,
    figures: samples.at(-1)!.figures,
    outputBytes: existsSync(output) ? bytesIn(output) : 0,
    fingerprint: contender.standsAlone
      ? undefined
      : fingerprint(workload.results?.(output) ?? [sqlReadFolder(output)], workload),
  };
}

function bytesIn(folder: string): number {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => statSync(join(folder, name)))
    .reduce((bytes, entry) => bytes + (entry.isFile() ? entry.size : 0), 0);
}

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}
