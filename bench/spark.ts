// Spark in local mode, through PySpark: as a whole process, and in a session that is already running.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import type { Contender, Sample } from './workload.js';

export const SPARK_VERSION = '4.3.0';

const VENV = fileURLToPath(new URL('../.venv', import.meta.url));
const PYTHON = join(VENV, 'bin', 'python');
const PROGRAM = fileURLToPath(new URL('peers/spark-jobs.py', import.meta.url));

/** What `peers/spark-jobs.py` takes, one to a line. */
export interface SparkJob {
  /** A table is Parquet, unless it has the schema of a CSV file with a header. */
  readonly tables: Readonly<Record<string, { path: string; csvSchema?: string }>>;
  readonly writes: readonly { query: string; path: string; partitionBy?: readonly string[] }[];
}

/** Spark is slow enough that each way of running it is timed once. */
export function spark(threads: number, job: (output: string) => SparkJob): Contender[] {
  const common = { install: installSpark, mostRuns: 1 };
  return [
    {
      ...common,
      engine: 'spark',
      mostWarmUps: 0,
      async run(output) {
        const start = performance.now();
        const session = await startSession(threads);
        const { peakBytes } = await session.run(job(output)).finally(session.stop);
        return { seconds: (performance.now() - start) / 1000, peakBytes };
      },
    },
    {
      ...common,
      engine: 'spark-warm',
      async run(output) {
        const session = await (shared ??= startSession(threads));
        const { seconds } = await session.run(job(output));
        return { seconds, startUpSeconds: session.startUpSeconds };
      },
    },
  ];
}

/** One session serves every warm run of the benchmark. */
let shared: ReturnType<typeof startSession> | undefined;

export async function stopSharedSpark(): Promise<void> {
  const session = await shared?.catch(() => undefined);
  await session?.stop();
}

async function startSession(threads: number) {
  const start = performance.now();
  const heapMegabytes = Math.floor(totalmem() / 3 / 2 ** 20);
  const child = spawn(PYTHON, [PROGRAM, String(threads), `${heapMegabytes}m`], {
    env: {
      ...process.env,
      PATH: `${join(VENV, 'bin')}:${process.env.PATH}`,
      PYSPARK_PYTHON: PYTHON,
      SPARK_LOCAL_IP: '127.0.0.1',
    },
  });
  const closed = once(child, 'close');
  const errors = text(child.stderr);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  // A process that has died is reported by `reply`, with what it printed.
  child.stdin.on('error', () => undefined);

  async function reply(): Promise<{ peakBytes?: number }> {
    const line = await lines.next();
    if (line.done) throw new Error(`Spark ended: ${(await errors).slice(-2000).trim()}`);
    const { error, ...figures } = JSON.parse(line.value) as { error?: string; peakBytes?: number };
    if (error) throw new Error(error);
    return figures;
  }

  await reply();
  return {
    startUpSeconds: (performance.now() - start) / 1000,
    async run(job: SparkJob): Promise<Sample> {
      const sent = performance.now();
      child.stdin.write(`${JSON.stringify(job)}\n`);
      const figures = await reply();
      return { seconds: (performance.now() - sent) / 1000, ...figures };
    },
    async stop(): Promise<void> {
      child.stdin.end();
      await closed;
    },
  };
}

let installed = false;

function installSpark(): string | undefined {
  if (installed) return undefined;
  if (spawnSync('java', ['-version']).status !== 0) return 'Spark needs Java 17 or later';
  const check = `from importlib.metadata import version; assert version('pyspark') == '${SPARK_VERSION}'`;
  try {
    if (!existsSync(PYTHON)) execFileSync('python3', ['-m', 'venv', VENV]);
    if (spawnSync(PYTHON, ['-c', check]).status !== 0) {
      console.error('Installing pyspark into .venv');
      execFileSync(PYTHON, ['-m', 'pip', 'install', '-q', `pyspark==${SPARK_VERSION}`]);
    }
  } catch {
    return 'pip could not install pyspark';
  }
  installed = true;
  return undefined;
}
