/** The flag that sets an API option, if the command has one. */
export type FlagFinder = (option: string) => string | undefined;

/** The ways in which the library's messages name an option, with a value where they give one. */
const MENTIONS = [
  /\b(?:the option )?(?<name>[a-z]\w+) \(--[\w-]+\)/g,
  /\b[Tt]he (?<name>[a-z]\w+) option\b/g,
  /\b(?<name>changedFiles): "(?<value>\w+)"/g,
  /\bthe (?<name>mode) (?<value>overwrite|append)\b/g,
];

/** Turns `set the dateOrder option` into `set --date-order`. */
export function nameFlags(message: string, flagFor: FlagFinder): string {
  return MENTIONS.reduce(
    (text, pattern) =>
      text.replace(pattern, (mention, ...rest: unknown[]) => {
        const { name, value } = rest.at(-1) as { name: string; value?: string };
        const flag = flagFor(name);
        return flag ? [flag, value].filter(Boolean).join(' ') : mention;
      }),
    message,
  );
}

/** Messages quote names and values from files, which must not be able to steer a terminal. */
export function escapeControls(text: string): string {
  return text.replace(
    /(?![\n\t])\p{Cc}/gu,
    (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}
