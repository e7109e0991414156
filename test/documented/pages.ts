// The pages of the manual, and the fenced blocks in them. `docs/contributing.md` explains the marks.
import { readFileSync, readdirSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** Its blocks are signatures, and fragments that `npm run api:check` compiles. */
const REFERENCE = 'docs/api.md';

/** Each has a `language`, a `source`, and maybe what it `needs` or the `file` that it is. */
export function blocksOf(page) {
  if (page === REFERENCE) return [];
  const fences = readFileSync(page, 'utf8').matchAll(/^( *)```(.*)\n([^]*?)^\1```/gm);
  return [...fences].map(([, , info, source]) => {
    const [language, ...marks] = info.trim().split(/ +/);
    const file = marks.find((mark) => mark.includes('.'));
    const needs = marks.find((mark) => mark !== file);
    if (needs && !['services', 'spark', 'cloud'].includes(needs)) {
      throw new Error(`${page} has a block with the unknown mark "${needs}".`);
    }
    return { language, source, needs, file };
  });
}

export function isProgram({ language, file }) {
  return !file && ['ts', 'js', 'sh', 'bash'].includes(language);
}
