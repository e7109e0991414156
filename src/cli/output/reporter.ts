import { inspect } from 'node:util';
import { type BigQueryRequest, type Engine, HeddleError, type JobSummary } from '../../index.js';
import type { Reporting } from '../options/shared.js';
import { escapeControls, type FlagFinder, nameFlags } from './messages.js';
import { ProgressDisplay } from './progress.js';
import { describeRun, type RunSummary } from './summary.js';

/** The version of what `--json` prints. */
const JSON_VERSION = 1;

/** All that a command prints: results to standard output, and the rest to standard error. */
export class Reporter {
  readonly #progress = new ProgressDisplay(process.stderr);
  #warnings = new Set<string>();
  #earlierWarnings = new Set<string>();
  /** The first run is timed from the start of the process. */
  #started = 0;

  constructor(
    private readonly options: Reporting,
    private readonly flagFor: FlagFinder,
  ) {}

  follow(engine: Engine): void {
    const { quiet, explain, json } = this.options;
    engine.on('warning', (message) => this.#warn(nameFlags(message, this.flagFor)));
    if (!quiet) engine.on('progress', (progress) => this.#progress.show(progress));
    if (explain) engine.on('plan', (plan) => this.#print(`${plan}\n`, json ? 'stderr' : 'stdout'));
  }

  /** Starts the clock again. A warning that the last run gave too is not printed again. */
  beginRun(): void {
    this.#started = performance.now();
    this.#earlierWarnings = this.#warnings;
    this.#warnings = new Set();
    this.#progress.clear();
  }

  result(text: string): void {
    this.#print(text, 'stdout');
  }

  /** The body takes one line, as a backfill has thousands. */
  request({ method, description, body, sql }: BigQueryRequest): void {
    const lines = [`-- ${method}: ${description}`, JSON.stringify(body), ...(sql ? [sql] : [])];
    this.#print(`${lines.join('\n')}\n`, this.options.json ? 'stderr' : 'stdout');
  }

  note(text: string): void {
    if (!this.options.quiet) this.#print(text, 'stderr');
  }

  summary(job: string, done: JobSummary, rejects: string | undefined): void {
    const seconds = Math.round(performance.now() - this.#started) / 1000;
    const summary: RunSummary = {
      job,
      seconds,
      ...done,
      ...(done.rowsRejected > 0 && { rejects }),
    };
    if (this.options.json) this.#printJson({ ok: true, ...summary });
    else if (!this.options.quiet) this.#print(describeRun(summary), 'stdout');
  }

  failure(error: unknown): void {
    const known = error instanceof HeddleError ? (error as HeddleError) : undefined;
    const message = known ? nameFlags(known.message, this.flagFor) : describeUnexpected(error);
    const isTraceable = !known || known.code === 'USER_FUNCTION_FAILED';
    const hint = isTraceable && !this.options.debug ? '\nAdd --debug to see where.' : '';
    this.#print(`error: ${message}${hint}`, 'stderr');
    if (this.options.debug) this.#print(inspect(error, { depth: 5 }), 'stderr');

    const { code = 'UNEXPECTED', file, line, column } = known ?? {};
    if (this.options.json)
      this.#printJson({ ok: false, error: { code, message, file, line, column } });
  }

  stopped(): void {
    const message = 'Stopped.';
    this.#print(message, 'stderr');
    if (this.options.json) this.#printJson({ ok: false, error: { code: 'ABORTED', message } });
  }

  #warn(message: string): void {
    const isRepeat = this.#warnings.has(message) || this.#earlierWarnings.has(message);
    this.#warnings.add(message);
    if (!isRepeat) this.#print(`warning: ${message}`, 'stderr');
  }

  #printJson(record: object): void {
    this.#progress.clear();
    const whole = { version: JSON_VERSION, ...record, warnings: [...this.#warnings] };
    process.stdout.write(`${JSON.stringify(whole)}\n`);
  }

  #print(text: string, stream: 'stdout' | 'stderr'): void {
    this.#progress.clear();
    process[stream].write(`${escapeControls(text)}\n`);
  }
}

function describeUnexpected(error: unknown): string {
  if (!(error instanceof Error)) return typeof error === 'string' ? error : inspect(error);
  return error.name === 'Error' ? error.message : `${error.name}: ${error.message}`;
}
