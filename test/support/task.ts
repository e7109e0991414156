import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Task } from '../../src/engine/operators/task.js';
import { createSharedPages } from '../../src/engine/spool/pages.js';

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'heddle-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

let lastId = 0;

/** A task on the test's own thread, for testing a reader or an operator with no pool. */
export function testTask(overrides = {}) {
  const settings = {
    threads: 1,
    memory: 256 << 20,
    batchRows: 4096,
    morselBytes: 4 << 20,
    timeZone: 'UTC',
    temporaryDirectory: scratchFolder(),
    connectors: {},
    ...overrides,
  };
  const task = new Task(
    { id: ++lastId, outputOwner: ++lastId, cancelled: new Int32Array(1) },
    {
      settings,
      directoryStem: join(settings.temporaryDirectory, 'spill'),
      shared: createSharedPages(settings.memory / 2),
      workerMemory: settings.memory / 2,
    },
  );
  onTestFinished(() => task.end());
  return task;
}
