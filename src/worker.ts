// The entry of each worker thread: the engine, joined to its sources and sinks.
import type { WorkerSetup } from './engine/operators/task.js';
import type { ThreadMessage } from './engine/scheduler/threads.js';

/** The first copy is kept, since what a thread caches for an engine is found by its settings. */
let setup: WorkerSetup | undefined;

// Piscina tries require() first, and under a loader such as tsx that makes a CommonJS copy of every
// static import. A thread with two copies of the engine would have two Wasm memories.
async function loadHandler(): Promise<(message: ThreadMessage) => Promise<unknown>> {
  const [{ runTask }, { plugins }] = await Promise.all([
    import('./engine/operators/run-task.js'),
    import('./io/plugins.js'),
  ]);
  return (message) => runTask(message.request, (setup ??= message.setup), plugins);
}

export default loadHandler();
