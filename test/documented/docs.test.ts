import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { createProject, followPage } from './follow-page.js';
import { PAGES, blocksOf, isProgram } from './pages.js';

const { scripts } = JSON.parse(readFileSync('package.json', 'utf8'));
const HELP = readFileSync('api/command-line.txt', 'utf8');

/** As GitHub makes them, but for the numbers that it gives to repeated headings. */
function anchorsOf(page) {
  const headings = readFileSync(page, 'utf8').match(/(?<=^#+ ).*/gm);
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

describe.each(PAGES)('%s', (page) => {
  const text = readFileSync(page, 'utf8');
  const programs = blocksOf(page).filter(isProgram);

  test('links only to files and headings that exist', () => {
    const links = [...text.matchAll(/\]\((?!\w+:)([^)#\s]*)(?:#([\w-]+))?\)/g)];
    const broken = links.filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(target)) return true;
      return anchor && !anchorsOf(target).some((known) => [known, `${known}-1`].includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  test('names only scripts that the checkout has', () => {
    const named = text.match(/(?<=npm run )[\w:-]+/g) ?? [];
    expect(named.filter((name) => !(name in scripts))).toEqual([]);
    const files = text.match(/(?<=npx tsx )[\w/.-]+\.ts/g) ?? [];
    expect(files.filter((file) => !existsSync(file))).toEqual([]);
  });

  test.runIf(programs.some(({ needs }) => !needs))('has examples that run', async () => {
    const folder = await createProject();
    await followPage(page, { folder, preparations: 'test/documented/preparations' });
  });

  const unrun = programs.filter(({ needs }) => needs === 'cloud');
  test.runIf(unrun.length > 0)('has valid syntax and real flags where an account is needed', () => {
    for (const { language, source } of unrun) {
      if (!language.endsWith('sh')) transformSync(source, { loader: 'ts' });
      const commands = source.replaceAll('\\\n', ' ').match(/\bheddle .*/g) ?? [];
      for (const flag of commands.join(' ').match(/ --[\w-]+/g) ?? []) {
        expect(HELP).toContain(`${flag} `);
      }
    }
  });
});
