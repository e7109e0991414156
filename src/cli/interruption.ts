import { EXIT } from './exit-codes.js';

/** npm passes on a Ctrl-C that the terminal has already sent, so one press can arrive twice. */
const ECHO_MS = 500;

/** Turns Ctrl-C and `kill` into an abort, so that the job cleans up. A second one exits at once. */
export class Interruption {
  readonly #controller = new AbortController();
  readonly signal = this.#controller.signal;
  /** Set once a signal has arrived. */
  exitCode: number | undefined;
  #time = 0;

  constructor() {
    for (const name of ['SIGINT', 'SIGTERM'] as const) {
      process.on(name, () => this.#receive(EXIT[name]));
    }
  }

  #receive(exitCode: number): void {
    if (this.exitCode === undefined) {
      this.exitCode = exitCode;
      this.#time = performance.now();
      this.#controller.abort();
    } else if (performance.now() - this.#time > ECHO_MS) {
      process.exit(exitCode);
    }
  }
}
