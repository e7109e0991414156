// What every export must meet.
import { ApiItemKind, type ApiItem } from '@microsoft/api-extractor-model';
import { type Entry, basesOf, isExported } from './entries.js';

export function brokenRules(declarations: readonly ApiItem[], entries: readonly Entry[]): string[] {
  const undocumented = entries
    .filter(({ summary, examples }) => summary === '' && examples.length === 0)
    .map(({ name }) => `${name} is exported, and needs TSDoc.`);

  // Aliases may stay hidden: most only compute column types. So may a base, whose members show.
  const bases = new Set(declarations.flatMap(basesOf));
  const leaked = declarations
    .filter((item) => !isExported(item) && item.kind !== ApiItemKind.TypeAlias)
    .filter((item) => !bases.has(item.displayName))
    .map(
      ({ displayName }) =>
        `A public signature mentions ${displayName}. Export it, or mark what mentions it @internal.`,
    );
  return [...undocumented, ...leaked];
}
