import { createRequire } from 'node:module';

/** The version of the package. It is looked up when asked for, so that no thread starts slower. */
export function packageVersion(): string {
  return (createRequire(import.meta.url)('heddle/package.json') as { version: string }).version;
}
