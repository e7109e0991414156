import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'rolldown';

/**
 * Bundles the script of the HTML pages to `dist/charts.js`. That is a twentieth of what Plot and D3
 * take when installed. Every page holds a copy, so their licences go into the script itself.
 */
export async function buildCharts(): Promise<void> {
  const { output } = await build({
    input: 'src/report/page/browser/charts.ts',
    platform: 'browser',
    write: false,
    onLog: () => undefined,
    output: { format: 'iife', minify: true, comments: false },
  });
  const [{ code, moduleIds }] = output;
  const folders = new Set(
    moduleIds.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []),
  );
  const licences = new Set(
    [...folders].map((folder) => readFileSync(join(folder, 'LICENSE'), 'utf8').trim()),
  );
  const script = `/*! Includes Observable Plot and parts of D3.\n\n${[...licences].join('\n\n')}\n*/\n${code}`;
  if (/<\/script|<!--/i.test(script)) throw new Error('The script cannot be put inside a page.');
  // A browser hashes a script after it has changed its line ends.
  writeFileSync('dist/charts.js', script.replace(/\r\n?/g, '\n'));
}
