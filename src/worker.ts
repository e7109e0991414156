// The entry of each worker thread: the engine, joined to its sources and sinks.
import { workerData } from 'node:worker_threads';
import type { TaskRequest } from './engine/operators/run-task.js';
import type { WorkerSetup } from './engine/operators/task.js';

const { heddle: setup } = workerData as { heddle: WorkerSetup };

// Piscina tries require() first, and under a loader such as tsx that makes a CommonJS copy of every
// static import. A thread with two copies of the engine would have two Wasm memories.
async function loadHandler(): Promise<(request: TaskRequest) => Promise<unknown>> {
  const [{ runTask }, { plugins }] = await Promise.all([
    import('./engine/operators/run-task.js'),
    import('./io/plugins.js'),
  ]);
  return (request) => runTask(request, setup, plugins);
}

export default loadHandler();
