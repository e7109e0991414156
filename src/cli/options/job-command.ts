import { Command, type OptionValues } from 'commander';
import type { JobOptions, ReadOptions } from '../../index.js';
import type { FlagGroup } from './group.js';
import { BAD_ROWS, READING, SHARED_GROUPS } from './shared.js';

/** A subcommand that has an input, an output, some flags of its own and all the shared ones. */
export class JobCommand extends Command {
  readonly #groups: readonly FlagGroup<object>[];
  readonly #own: readonly FlagGroup<object>[];

  constructor(name: string, own: readonly FlagGroup<object>[], { needsPaths = true } = {}) {
    super(name);
    this.#own = own;
    this.#groups = [...own, ...SHARED_GROUPS];
    const add = (needsPaths ? this.requiredOption : this.option).bind(this);
    add('--input <paths...>', 'files, folders, globs, or gs:// or s3:// addresses');
    add('--output <path>', 'a folder for Parquet files, or a gs:// or s3:// address');
    for (const group of this.#groups) group.addTo(this);
  }

  addTo(parent: Command): this {
    parent.addCommand(this.copyInheritedSettings(parent));
    return this;
  }

  /** What was given, as a job's function takes it. */
  jobOptions(): JobOptions {
    const parsed = this.opts<JobOptions & OptionValues>();
    const read: ReadOptions = { ...BAD_ROWS.valuesIn(parsed), ...READING.valuesIn(parsed) };
    if (read.quote === 'none') Object.assign(read, { quote: null });
    const own = this.#own.map((group) => group.valuesIn(parsed));
    return Object.assign(
      { input: parsed.input, output: parsed.output, read },
      ...own,
    ) as JobOptions;
  }

  /** The flag that sets an API option, if this command has one. */
  flagFor(name: string): string | undefined {
    return this.#groups.map((group) => group.flagFor(name)).find(Boolean);
  }
}
