// What the library's benchmark programs have in common.
// Usage: node PROGRAM.js OUTPUT THREADS INPUT [WORD]
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const [, , folder, threadCount, inputPath, lastWord] = process.argv;

export const output = String(folder);
export const threads = Number(threadCount);
export const input = String(inputPath);
export const word = lastWord;

/** @param {Record<string, number>} figures What the program measured for itself. */
export function report(figures) {
  mkdirSync(output, { recursive: true });
  writeFileSync(join(output, 'figures.json'), JSON.stringify(figures));
}

/**
 * @param {() => Promise<unknown>} work
 * @returns {Promise<number>} The milliseconds that it took.
 */
export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}
