// Runs API Extractor over the built type declarations.
import { mkdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';
import { type ApiItem, ApiModel } from '@microsoft/api-extractor-model';

const SCRATCH = resolve('.cache/api');
const MODEL = `${SCRATCH}/heddle.api.json`;

export interface Extraction {
  /** Every exported signature, and every type that one mentions. */
  readonly report: string;
  /** The same declarations, with their TSDoc. */
  readonly declarations: readonly ApiItem[];
}

export function extractApi(): Extraction {
  mkdirSync(SCRATCH, { recursive: true });
  const ignored = { logLevel: ExtractorLogLevel.None, addToApiReportFile: false };
  const config = ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: resolve('dist/types/index.d.ts'),
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            target: 'ES2023',
            module: 'NodeNext',
            strict: true,
            types: ['node'],
            skipLibCheck: true,
          },
          files: ['dist/types/index.d.ts'],
        },
      },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: 'heddle',
        reportFolder: SCRATCH,
        reportTempFolder: `${SCRATCH}/new`,
        tagsToReport: {},
      },
      docModel: { enabled: true, includeForgottenExports: true, apiJsonFilePath: MODEL },
      messages: {
        compilerMessageReporting: { default: { logLevel: ExtractorLogLevel.Error } },
        tsdocMessageReporting: { default: { logLevel: ExtractorLogLevel.Error } },
        extractorMessageReporting: {
          default: { logLevel: ExtractorLogLevel.Error },
          // Whatever is exported is public. The other two are checked, more exactly, in `rules.ts`.
          'ae-missing-release-tag': ignored,
          'ae-forgotten-export': ignored,
          'ae-undocumented': ignored,
          // Piscina's declarations import its package.json.
          'ae-wrong-input-file-type': ignored,
        },
      },
    },
  });
  const { errorCount } = Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => (message.handled = message.logLevel !== ExtractorLogLevel.Error),
  });
  if (errorCount > 0) throw new Error('API Extractor found the faults above.');
  // Its remarks on comments would make an edit to one look like a change of the API.
  const report = readFileSync(`${SCRATCH}/new/heddle.api.md`, 'utf8')
    .replaceAll(/^ *\/\/ (@public|\(undocumented|\(No @package).*\n/gm, '')
    .replace(
      /^> Do not edit.*/m,
      '> `npm run api` writes this file. A name without `export` cannot be imported.',
    );
  return { report, declarations: new ApiModel().loadPackage(MODEL).entryPoints[0]!.members };
}
