import { InputError } from '../../../engine/errors.js';
import { fileNameOf } from '../../storage/paths.js';
import type { ReadableFile } from '../../storage/store.js';
import type { FormatName } from './formats.js';

const FORMATS_BY_EXTENSION = new Map<string, FormatName>([
  ['parquet', 'parquet'],
  ['parq', 'parquet'],
  ['pq', 'parquet'],
  ['csv', 'csv'],
  ['tsv', 'csv'],
  ['psv', 'csv'],
  ['json', 'json'],
  ['jsonl', 'json'],
  ['ndjson', 'json'],
]);

/** How files start that would otherwise be taken for CSV, as Latin-1 text. */
const FOREIGN_STARTS = [
  ['PK\x03\x04', 'a ZIP archive or an Excel workbook. Unpack it, or save it as CSV'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook. Save it as CSV'],
  ['\x28\xb5\x2f\xfd', 'compressed with Zstandard. Unpack it, or compress it with gzip'],
  ['\xfd7zXZ', 'compressed with xz. Unpack it, or compress it with gzip'],
  ['BZh91AY', 'compressed with bzip2. Unpack it, or compress it with gzip'],
  ['Obj\x01', 'an Avro file. Convert it to Parquet'],
  ['ARROW1\0', 'an Arrow file. Load it with apache-arrow and use fromArrow'],
  ['SQLite format 3\0', 'a SQLite database. Export its table as CSV'],
] as const;

const HEAD_BYTES = 1024;

/** The letters after the last dot, apart from `.gz`. A numbered part such as `log.1` has none. */
export function extensionOf(path: string): string | undefined {
  const name = fileNameOf(path).toLowerCase().replace(/\.gz$/, '');
  return /\.([a-z]+)$/.exec(name)?.[1];
}

export function formatByName(path: string): FormatName | undefined {
  return FORMATS_BY_EXTENSION.get(extensionOf(path) ?? '');
}

/** Parquet's mark counts for more than a name, and a name for more than the look of some text. */
export async function detectFormat(file: ReadableFile, name: string): Promise<FormatName> {
  const named = formatByName(name);
  if (named === 'parquet') return named;
  const head = await bytesOf(file, 0, HEAD_BYTES);
  const start = head.toString('latin1');
  if (/^PAR[1E]/.test(start)) {
    // A column's name may start so too, but no control character follows that.
    // eslint-disable-next-line no-control-regex
    if (/[\x00-\x08\x15]/.test(start)) return 'parquet';
  }
  const foreign = FOREIGN_STARTS.find(([mark]) => start.startsWith(mark));
  if (foreign) {
    const message = `${file.path} is not CSV, JSON or Parquet: it is ${foreign[1]}.`;
    throw new InputError('INPUT_UNREADABLE', message, { file: file.path });
  }
  if (named) return named;
  // Dropping the marks and zeros lets one pattern serve UTF-8 and UTF-16.
  const text = (await unzipped(head))
    .toString('latin1')
    .replace(/^[\xbb\xbf\xef\xfe\xff]+|\0/g, '');
  return /^\s*(\{\s*["}]|\[\s*[{\]])/.test(text) ? 'json' : 'csv';
}

async function bytesOf(file: ReadableFile, position: number, most: number): Promise<Buffer> {
  const bytes = Buffer.alloc(Math.min(most, file.size - position));
  await file.read(bytes, position);
  return bytes;
}

async function unzipped(head: Buffer): Promise<Buffer> {
  if (head[0] !== 0x1f || head[1] !== 0x8b) return head;
  const { gunzipSync, constants } = await import('node:zlib');
  try {
    return gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    // The format reports the damage.
    return head;
  }
}
