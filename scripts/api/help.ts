// The built command's `--help`, for itself and for every command below it.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** No list shows this one: any path stands for a user's own job. */
const SCRIPT = ['run', './my-job.js'];

export async function renderHelp(): Promise<string> {
  const pages = await Promise.all([helpBelow([]), helpBelow(SCRIPT)]);
  return withoutRepeats(pages.flat().join('\n'));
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

async function helpBelow(words: readonly string[]): Promise<string[]> {
  const args = [...words, '--help'];
  const { stdout } = await promisify(execFile)(process.execPath, ['dist/cli.js', ...args]);
  const list = /^(?:Commands|Jobs):\n((?: .*\n)+)/m.exec(stdout)?.[1] ?? '';
  const names = (list.match(/(?<=^ {2})[\w-]+/gm) ?? []).filter((name) => name !== 'help');
  const below = await Promise.all(names.map((name) => helpBelow([...words, name])));
  return [`$ heddle ${args.join(' ')}\n${stdout}`, ...below.flat()];
}
