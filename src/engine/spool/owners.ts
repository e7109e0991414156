// Every spool has an owner: a number that marks its pages and names its folder. So the main thread
// can free all that a task wrote without hearing from it, as it must when the task's thread dies.
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type SharedPages, freePagesOf } from './pages.js';

export function spoolFile(directoryStem: string, owner: number, serial: number): string {
  return join(`${directoryStem}-${owner}`, `${serial}.spool`);
}

export async function freeSpoolsOf(
  shared: SharedPages,
  directoryStem: string,
  owner: number,
): Promise<void> {
  freePagesOf(shared, owner);
  // A folder that cannot be removed must not fail a query whose result is right.
  await rm(`${directoryStem}-${owner}`, { recursive: true, force: true }).catch(() => undefined);
}
