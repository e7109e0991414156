// The entry of each worker thread: the engine, joined to its sources and sinks.
import { workerData } from 'node:worker_threads';
import { type TaskOutcome, type TaskRequest, runTask } from './engine/operators/run-task.js';
import type { WorkerSetup } from './engine/operators/task.js';
import { plugins } from './io/plugins.js';

const { heddle: setup } = workerData as { heddle: WorkerSetup };

export default function run(request: TaskRequest): Promise<TaskOutcome> {
  return runTask(request, setup, plugins);
}
