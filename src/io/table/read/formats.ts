import type { InputFormat, Piece } from '../format.js';

export type FormatName = 'parquet' | 'csv' | 'json';

/** The table layer only carries a format's options, layouts and pieces, so it forgets their types. */
export type AnyFormat = InputFormat<object, unknown, Piece>;

const LOADERS: Record<FormatName, () => Promise<unknown>> = {
  parquet: async () => (await import('../../parquet/read/format.js')).parquetFormat,
  csv: async () => (await import('../../csv/format.js')).csvFormat,
  json: async () => (await import('../../json/format.js')).jsonFormat,
};

const loaded = new Map<FormatName, Promise<unknown>>();

/** `import()` is too slow to repeat for each of thousands of files. */
export function loadFormat(name: FormatName): Promise<AnyFormat> {
  if (!loaded.has(name)) loaded.set(name, LOADERS[name]());
  return loaded.get(name) as Promise<AnyFormat>;
}
