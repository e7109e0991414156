import { setFlagsFromString } from 'node:v8';
import type { Engine } from '../index.js';

const IS_NODE_20 = process.versions.node.startsWith('20.');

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
  if (!IS_NODE_20) return;
  engine.on('progress', function once() {
    engine.off('progress', once);
    setFlagsFromString(`--interrupt-budget=${BYTECODE_BEFORE_OPTIMIZING}`);
  });
}

const USUAL_WASM_BUDGET = 1_800_000;
const ENDLESS_WASM_BUDGET = 2 ** 31 - 1;

/**
 * Loads a large Wasm module that will run only briefly, such as the SQL parser, so that V8 neither
 * checks its unused functions nor optimizes the others. That saves a tenth of a second. The flags
 * would slow the kernels too, so those must not be loading meanwhile, on any thread.
 */
export async function withoutOptimizing(load: () => Promise<void>): Promise<void> {
  if (!IS_NODE_20) return load();
  setFlagsFromString(`--wasm-lazy-validation --wasm-tiering-budget=${ENDLESS_WASM_BUDGET}`);
  try {
    await load();
  } finally {
    setFlagsFromString(`--no-wasm-lazy-validation --wasm-tiering-budget=${USUAL_WASM_BUDGET}`);
  }
}
