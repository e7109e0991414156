import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { vi } from 'vitest';

const PACKAGES = ['pyspark==4.3.0', 'pyarrow==26.0.1'];
/** Spark is large, so it has an environment of its own, made only when a test needs it. */
const ENVIRONMENT = resolve('.cache/pyspark');
const PYTHON = `${ENVIRONMENT}/bin/python`;

export const hasJava = spawnSync('java', ['-version']).status === 0;

/** Runs a Python script of this folder on Spark, and returns the JSON that it prints last. */
export async function runOnSpark(script, { args = [], input, cwd }) {
  // One Spark at a time: test files would otherwise install it over each other.
  const lock = `${tmpdir()}/heddle-spark-${process.ppid}`;
  await vi.waitFor(() => mkdirSync(lock), { timeout: 900_000, interval: 500 });
  try {
    execFileSync('python3', ['-m', 'venv', ENVIRONMENT]);
    execFileSync(PYTHON, ['-m', 'pip', 'install', '-q', ...PACKAGES]);
    const env = { ...process.env, SPARK_LOCAL_IP: '127.0.0.1', PYSPARK_PYTHON: PYTHON };
    env.PATH = `${ENVIRONMENT}/bin:${env.PATH}`;
    const path = `${import.meta.dirname}/${script}`;
    const printed = execFileSync(PYTHON, [path, ...args], { cwd, env, input, encoding: 'utf8' });
    return JSON.parse(printed.trim().split('\n').at(-1));
  } finally {
    rmSync(lock, { recursive: true });
  }
}
