// The file of figures. Runs add to it, workload by workload and contender by contender.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';

const RESULTS_VERSION = 2;

export interface Measured {
  readonly status: 'measured';
  readonly date: string;
  readonly warmUps: number;
  /** The seconds of each counted run. */
  readonly samples: readonly number[];
  /** The median, as is `peakBytes`. */
  readonly seconds: number;
  readonly peakBytes?: number;
  /** This and what follows are from the last run. */
  readonly startUpSeconds?: number;
  readonly figures?: Readonly<Record<string, number>>;
  readonly outputBytes: number;
  readonly fingerprint?: string;
}

export type Outcome = Measured | { readonly status: 'skipped' | 'failed'; readonly reason: string };

export interface ContestResult {
  readonly description: string;
  readonly threads: number;
  readonly scale: number;
  /** Every contender's name, whether it has run or not. Ratios are taken against the first. */
  readonly order: readonly string[];
  readonly contenders: Readonly<Record<string, Outcome>>;
}

/** Figures from different set-ups are never mixed. */
export interface SetUp {
  readonly machine: { processor: string; cores: number; memoryBytes: number; platform: string };
  readonly versions: Readonly<Record<string, string>>;
}

export interface Results extends SetUp {
  readonly version: typeof RESULTS_VERSION;
  readonly workloads: Readonly<Record<string, ContestResult>>;
}

export function readResults(path: string): Results {
  return JSON.parse(readFileSync(path, 'utf8')) as Results;
}

/** Replaces the contenders that ran, and keeps whatever else was measured in the same conditions. */
export function addResult(
  path: string,
  setUp: SetUp,
  name: string,
  result: ContestResult,
): ContestResult {
  const workloads = storedWorkloads(path, setUp);
  const earlier = workloads[name];
  const kept = earlier?.threads === result.threads && earlier.scale === result.scale;
  const merged = {
    ...result,
    contenders: { ...(kept && earlier.contenders), ...result.contenders },
  };
  mkdirSync(dirname(path), { recursive: true });
  const results = {
    version: RESULTS_VERSION,
    ...setUp,
    workloads: { ...workloads, [name]: merged },
  };
  writeFileSync(path, `${JSON.stringify(results, null, 2)}\n`);
  return merged;
}

/** A file from another set-up is put aside. */
function storedWorkloads(path: string, setUp: SetUp): Results['workloads'] {
  if (!existsSync(path)) return {};
  const { version, workloads, ...storedSetUp } = readResults(path);
  if (version === RESULTS_VERSION && isDeepStrictEqual(storedSetUp, setUp)) return workloads;
  renameSync(path, `${path}.old`);
  return {};
}

export function outcomesOf(result: ContestResult): [name: string, outcome: Outcome][] {
  return result.order.flatMap((name) => {
    const outcome = result.contenders[name];
    return outcome ? [[name, outcome]] : [];
  });
}

export function measured(result: ContestResult | undefined, name?: string): Measured | undefined {
  const outcome = result?.contenders[name ?? result.order[0]!];
  return outcome?.status === 'measured' ? outcome : undefined;
}

/** Undefined if there are not two results to compare. */
export function resultsAgree(result: ContestResult): boolean | undefined {
  const prints = result.order.flatMap((name) => measured(result, name)?.fingerprint ?? []);
  return prints.length < 2 ? undefined : new Set(prints).size === 1;
}

/** A contender's time over that of the first. There is none unless their results are the same. */
export function timeRatio(result: ContestResult | undefined, name: string): number | undefined {
  const [first, own] = [measured(result), measured(result, name)];
  if (!first || !own) return undefined;
  const differ = first.fingerprint && own.fingerprint && first.fingerprint !== own.fingerprint;
  return differ ? undefined : own.seconds / first.seconds;
}

/** Undefined unless every value is there, so that a query that failed cannot improve a mean. */
export function geometricMean(values: readonly (number | undefined)[]): number | undefined {
  if (values.length === 0 || values.includes(undefined)) return undefined;
  return Math.exp(values.reduce<number>((sum, value) => sum + Math.log(value!), 0) / values.length);
}
