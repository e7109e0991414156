// Renders the exports as one page of Markdown.
import type { Entry } from './entries.js';

/** An export goes under the first heading whose pattern its file matches. */
const TOPICS: readonly (readonly [heading: string, files: RegExp])[] = [
  ['Engines', /^(io\/engine|engine\/(options|scheduler|frame\/sql))/],
  ['Frames', /^engine\/(frame\/(data-frame|grouped-frame|actions)|plan)/],
  ['Expressions', /^engine\/(frame\/(expressions|user-functions)|functions)/],
  ['Aggregates and windows', /^engine\/frame\/(aggregates|windows)/],
  ['Types', /^engine\/frame\/type-spec/],
  ['Reading', /^io\/(csv|json|table\/read)/],
  ['Writing', /^(engine\/frame\/(outputs|core-engine)|io\/table)/],
  ['BigQuery', /bigquery/],
  ['Stores and services', /^io\//],
  ['Jobs', /^jobs\//],
  ['Errors', /^engine\/errors/],
  ['Reports and profiles', /./],
];

const INTRODUCTION = `# API reference

Everything that \`heddle\` exports. \`npm run api\` writes this page from the TSDoc in the source. A type
that has no entry here only works out column types for the compiler, and cannot be imported;
[the API report](../api/heddle.api.md) spells those out.`;

export function renderReference(entries: readonly Entry[]): string {
  const topicOf = ({ file }: Entry): string => TOPICS.find(([, files]) => files.test(file))![0];
  const topics = TOPICS.map(([heading]) => ({
    heading,
    members: entries.filter((entry) => topicOf(entry) === heading),
  })).filter(({ members }) => members.length > 0);

  const anchors = anchorsOf(topics.flatMap(({ heading, members }) => [heading, ...members]));
  const index = topics.map(({ heading, members }) => [
    heading,
    members.map((entry) => `[${entry.name}](#${anchors.get(entry)})`).join(', '),
  ]);
  const sections = topics.flatMap(({ heading, members }) => [
    `## ${heading}`,
    ...members.flatMap(renderEntry),
  ]);
  return `${[INTRODUCTION, table(['Topic', 'Exports'], index), ...sections].join('\n\n')}\n`;
}

/** As GitHub makes them: in lower case, and numbered where that repeats one, as `When` and `when`. */
function anchorsOf(headings: readonly (string | Entry)[]): Map<unknown, string> {
  const uses = new Map<string, number>();
  return new Map(
    headings.map((heading) => {
      const stem = (typeof heading === 'string' ? heading : heading.name).toLowerCase();
      const earlier = uses.get(stem) ?? 0;
      uses.set(stem, earlier + 1);
      return [heading, earlier === 0 ? stem : `${stem}-${earlier}`];
    }),
  );
}

function renderEntry({ name, kind, signatures, summary, examples, members }: Entry): string[] {
  const shown = members.filter((member) => !(member.name === 'name' && name.endsWith('Error')));
  return [
    `### ${name}`,
    ['```ts', ...signatures, '```'].join('\n'),
    summary,
    ...examples,
    ...(kind === 'Class' ? shown.map(renderMethod) : [renderProperties(shown)]),
  ].filter((part) => part !== '');
}

function renderMethod({ signatures, summary, examples }: Entry): string {
  const heads = signatures.map((signature) => code(signature)).join('<br>');
  const item = [`${heads}${summary && `<br>${summary}`}`, ...examples].join('\n\n');
  return `- ${item.replaceAll(/\n(?=.)/g, '\n  ')}`;
}

function renderProperties(members: readonly Entry[]): string {
  if (members.length === 0) return '';
  const rows = members.map(({ signatures, summary }) => [
    signatures.map((signature) => code(signature.replace(/ \| undefined;$/, ''))).join('<br>'),
    summary,
  ]);
  return table(['Member', 'Meaning'], rows);
}

function code(signature: string): string {
  const line = signature
    .replaceAll(/\/\*\*.*?\*\//gs, '')
    .replace(/^readonly /, '')
    .replace(/;$/, '')
    .replaceAll(/\s+/g, ' ');
  return line.includes('`') ? `\`\` ${line} \`\`` : `\`${line}\``;
}

function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const cell = (text: string): string => text.replaceAll('|', '\\|').replaceAll(/\s+/g, ' ');
  return [headings, headings.map(() => '---'), ...rows]
    .map((row) => `| ${row.map(cell).join(' | ')} |`)
    .join('\n');
}
