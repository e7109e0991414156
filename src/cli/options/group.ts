import { Command, Option, type OptionValues } from 'commander';

export interface Flag {
  /** Such as `--max-rejects <count>`. */
  readonly flags: string;
  readonly help: string;
  readonly parse?: (text: string) => unknown;
  readonly choices?: readonly string[];
}

/** Flags that `--help` shows together, each under the name of the API option that it sets. */
export class FlagGroup<Values> {
  constructor(
    readonly heading: string,
    readonly flags: { readonly [Name in keyof Values]?: Flag },
  ) {}

  addTo(command: Command): void {
    for (const [, { flags, help, parse, choices }] of this.#entries()) {
      const option = new Option(flags, help).helpGroup(`${this.heading}:`);
      if (parse) option.argParser(parse);
      if (choices) option.choices(choices);
      command.addOption(option);
    }
  }

  /** The API options that were given, out of all that the command parsed. */
  valuesIn(parsed: OptionValues): Values {
    const given = this.#entries()
      .map(([name, { flags }]) => [name, parsed[new Option(flags).attributeName()] as unknown])
      .filter(([, value]) => value !== undefined);
    return Object.fromEntries(given) as Values;
  }

  /** The flag that sets an API option, if this group has one. */
  flagFor(name: string): string | undefined {
    const flag = this.#entries().find(([key]) => key === name)?.[1];
    return flag && new Option(flag.flags).long;
  }

  #entries(): [string, Flag][] {
    return Object.entries(this.flags);
  }
}

/** A subcommand that knows which of its flags sets which API option. */
export class FlaggedCommand extends Command {
  readonly #groups: FlagGroup<object>[] = [];

  addGroups(groups: readonly FlagGroup<object>[]): this {
    for (const group of groups) group.addTo(this);
    this.#groups.push(...groups);
    return this;
  }

  addTo(parent: Command): this {
    parent.addCommand(this.copyInheritedSettings(parent));
    return this;
  }

  /** The flag that sets an API option, if this command has one. */
  flagFor(name: string): string | undefined {
    return this.#groups.map((group) => group.flagFor(name)).find(Boolean);
  }
}
