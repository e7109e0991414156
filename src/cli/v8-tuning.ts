import { setFlagsFromString } from 'node:v8';
import type { Engine } from '../index.js';

/** About 40 times the default. A loop over rows still gets there within a few batches. */
const BYTECODE_BEFORE_OPTIMIZING = 5_000_000;

/**
 * The V8 of Node 20 optimizes each function that runs once a batch, in every thread. That costs about
 * a second of processor time a job and gains nothing, since the work is in the kernels.
 *
 * The flag is the whole process's, so the command sets it and the library does not. It waits for the
 * first stage because a changed flag makes threads compile Node's own modules afresh.
 */
export function optimizeOnlyHotLoops(engine: Engine): void {
  if (!process.versions.node.startsWith('20.')) return;
  engine.on('progress', function once() {
    engine.off('progress', once);
    setFlagsFromString(`--interrupt-budget=${BYTECODE_BEFORE_OPTIMIZING}`);
  });
}
