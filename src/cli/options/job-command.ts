import type { OptionValues } from 'commander';
import type { JobOptions } from '../../index.js';
import { FlaggedCommand, type FlagGroup } from './group.js';
import { readOptionsIn, SHARED_GROUPS } from './shared.js';

/** A subcommand that has an input, an output, some flags of its own and all the shared ones. */
export class JobCommand extends FlaggedCommand {
  readonly #own: readonly FlagGroup<object>[];

  constructor(name: string, own: readonly FlagGroup<object>[], { needsPaths = true } = {}) {
    super(name);
    this.#own = own;
    const add = (needsPaths ? this.requiredOption : this.option).bind(this);
    add('--input <paths...>', 'files, folders, globs, gs:// or s3:// addresses, or a bq:// table');
    add(
      '--output <path>',
      'a folder for Parquet files, a gs:// or s3:// address, or a bq:// table',
    );
    this.addGroups([...own, ...SHARED_GROUPS]);
  }

  /** What was given, as a job's function takes it. */
  jobOptions(): JobOptions {
    const parsed = this.opts<JobOptions & OptionValues>();
    const read = readOptionsIn(parsed);
    const own = this.#own.map((group) => group.valuesIn(parsed));
    return Object.assign(
      { input: parsed.input, output: parsed.output, read },
      ...own,
    ) as JobOptions;
  }
}
