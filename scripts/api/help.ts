// The help of every command.
import type { Command } from 'commander';
import { createProgram } from '../../src/cli/program.js';

export function renderHelp(): string {
  const program = createProgram(['run', './my-job.js']);
  return withoutRepeats(helpBelow(program, []).join('\n'));
}

function helpBelow(command: Command, above: readonly string[]): string[] {
  const words = [...above, command.name()];
  const help = command.configureHelp({ helpWidth: 120 }).helpInformation();
  return [
    `$ ${words.join(' ')} --help\n${help}`,
    ...command.commands.flatMap((below) => helpBelow(below, words)),
  ];
}

/** Most groups of flags are the same in many commands, and a change should show once. */
function withoutRepeats(help: string): string {
  const seen = new Set<string>();
  return help.replaceAll(/^(\S.*:)\n(?: .*\n)+/gm, (group, heading: string) => {
    const words = group.replaceAll(/\s+/g, ' ');
    if (seen.has(words)) return `${heading} as above\n`;
    seen.add(words);
    return group;
  });
}
