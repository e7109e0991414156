// The built command's `--help`, for itself and for every command below it.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** No list shows this one: any path stands for a user's own job. */
const SCRIPT = ['run', './my-job.js'];

export async function renderHelp(): Promise<string> {
  const pages = await Promise.all([helpBelow([]), helpBelow(SCRIPT)]);
  return pages.flat().join('\n');
}

async function helpBelow(words: readonly string[]): Promise<string[]> {
  const args = [...words, '--help'];
  const { stdout } = await promisify(execFile)(process.execPath, ['dist/cli.js', ...args]);
  const list = /^(?:Commands|Jobs):\n((?: .*\n)+)/m.exec(stdout)?.[1] ?? '';
  const names = (list.match(/(?<=^ {2})[\w-]+/gm) ?? []).filter((name) => name !== 'help');
  const below = await Promise.all(names.map((name) => helpBelow([...words, name])));
  return [`$ heddle ${args.join(' ')}\n${stdout}`, ...below.flat()];
}
