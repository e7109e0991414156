// Text encodings on Spark, whose decoders put U+FFFD for a bad byte and say nothing.
import type { TextForm } from '../../text/form.js';
import { notOnSpark } from '../refusal.js';
import { choose } from '../sql/syntax.js';
import { badRow } from './bad-values.js';

/** Java's name for each encoding that is known to be the same there. Its own `cp949` is IBM's. */
const JAVA_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^utf(8|16le|16be)$/, 'UTF-$1'],
  [/^(?:cp|windows|win)(125\d)$/, 'windows-$1'],
  [/^iso8859(\d+)$/, 'ISO-8859-$1'],
  [/^latin1$/, 'ISO-8859-1'],
  [/^(us)?ascii$/, 'US-ASCII'],
  [/^koi8([ru])$/, 'KOI8-$1'],
  [/^(cp949|windows949|euckr)$/, 'x-windows-949'],
  [/^(shiftjis|sjis|cp932|windows31j)$/, 'windows-31j'],
  [/^(gbk|gb2312|cp936)$/, 'GBK'],
  [/^gb18030$/, 'GB18030'],
];

export function javaEncoding({ encoding }: TextForm, file: string): string {
  const name = encoding.replace(/[-_ ]/g, '');
  const [pattern, replacement] = JAVA_NAMES.find(([known]) => known.test(name)) ?? [];
  if (pattern) return name.replace(pattern, replacement!);
  throw notOnSpark(`Reading ${file} in the encoding ${encoding}`, 'Convert it to UTF-8.');
}

const NOT_TEXT = "it is not valid in the file's encoding. Set the encoding option";

/** Bytes as text, for a file that is UTF-8 or, if its start was, Windows-1252. */
export function fromUtf8(bytes: string, { western }: TextForm, column?: string): string {
  const text = `CAST(${bytes} AS STRING)`;
  const other =
    western === 'always' ? `decode(${bytes}, 'windows-1252')` : badRow(column, NOT_TEXT);
  return choose(`NOT is_valid_utf8(${text})`, other, text);
}

/** Text that Spark has decoded. */
export function fullyDecoded(text: string, column?: string): string {
  return choose(`contains(${text}, '\\uFFFD')`, badRow(column, NOT_TEXT), text);
}

/** Spark tells gzip by a file's name, and we by its bytes. */
export function checkGzipName({ isGzip }: TextForm, path: string): void {
  if (isGzip === path.endsWith('.gz')) return;
  const fault = isGzip ? 'is gzip but does not end' : 'is not gzip but ends';
  throw notOnSpark(`Reading ${path}, which ${fault} in .gz,`, 'Rename it.');
}
