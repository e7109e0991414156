// A first look at a text file: how it is packed and encoded, and how it starts.
import { isAscii, isUtf8 } from 'node:buffer';
import { InputError } from '../../engine/errors.js';
import type { ReadableFile } from '../storage/store.js';
import { createDecoder, loadIconv, westernWarning } from './decode.js';
import type { TextForm, Warn } from './form.js';
import { decodableLength, unpackedChunks } from './stream.js';
import { westernShare } from './western.js';

export interface TextSample {
  readonly form: TextForm;
  /** The start of the text as UTF-8. Unless it is whole, it may end in the middle of a line. */
  readonly head: Buffer;
  readonly isWhole: boolean;
}

export const SAMPLE_BYTES = 64 << 10;

/** UTF-32 comes first, because its mark starts like that of UTF-16. */
const MARKS = Object.entries({
  'utf-32le': '\xff\xfe\0\0',
  'utf-32be': '\0\0\xfe\xff',
  'utf-8': '\xef\xbb\xbf',
  'utf-16le': '\xff\xfe',
  'utf-16be': '\xfe\xff',
});

const NOT_TEXT = Object.entries({
  'a zip archive or an Excel workbook. Unpack it, or save it as CSV': 'PK\x03\x04',
  'an Excel workbook. Save it as CSV': '\xd0\xcf\x11\xe0',
  'compressed with zstd. Unpack it, or use gzip': '\x28\xb5\x2f\xfd',
  'compressed with xz. Unpack it, or use gzip': '\xfd7zXZ',
  'compressed with bzip2. Unpack it, or use gzip': 'BZh91AY&SY',
  'a Parquet file. Read it as one': 'PAR1\x15',
});

/** A few odd symbols do not make a Western file foreign. */
const LEAST_WESTERN_SHARE = 0.9;

/** Looks at about the first `size` bytes. A byte-order mark overrides `encoding`. */
export async function sampleText(
  file: ReadableFile,
  encoding: string | undefined,
  warn: Warn,
  size: number = SAMPLE_BYTES,
): Promise<TextSample> {
  const chunks: Buffer[] = [];
  let isGzip = false;
  let length = 0;
  let isWhole = true;
  for await (const chunk of unpackedChunks(file, () => (isGzip = true))) {
    chunks.push(chunk);
    length += chunk.length;
    isWhole = length < size || (!isGzip && length === file.size);
    if (!isWhole) break;
  }
  const all = Buffer.concat(chunks);
  const bytes = isWhole ? all : all.subarray(0, decodableLength(all));
  const detected = await detectEncoding(file.path, bytes, encoding, warn);
  const isSplittable = !isGzip && (await keepsAscii(detected.encoding));
  const form = { ...detected, isGzip, isSplittable };
  const decode = await createDecoder(file.path, form, warn);
  return { form, head: decode(bytes.subarray(form.markLength), isWhole).bytes, isWhole };
}

type Encoding = Pick<TextForm, 'encoding' | 'markLength' | 'western'>;

async function detectEncoding(
  path: string,
  bytes: Buffer,
  given: string | undefined,
  warn: Warn,
): Promise<Encoding> {
  const start = bytes.toString('latin1', 0, 16);
  const [marked, mark] = MARKS.find(([, prefix]) => start.startsWith(prefix)) ?? [];
  if (marked) return { encoding: marked, markLength: mark!.length, western: 'never' };
  const [kind] = NOT_TEXT.find(([, prefix]) => start.startsWith(prefix)) ?? [];
  if (kind) throw new InputError('INPUT_UNREADABLE', `${path} is ${kind}.`, { file: path });

  const named = given?.toLowerCase().replace(/^utf[-_]?(8|16)[-_]?(le|be|)(sig)?$/, 'utf-$1$2');
  const isOpen = named === undefined || named === 'utf-16';
  const encoding = isOpen ? (unmarkedUtf16(bytes) ?? (named && 'utf-16le')) : named;
  if (!encoding)
    return { encoding: 'utf-8', markLength: 0, western: westernRule(path, bytes, warn) };
  if (!encoding.startsWith('utf') && !isAscii(bytes) && isUtf8(bytes)) {
    warn(`${path} looks like UTF-8, but was read as ${encoding}, as the encoding option says.`);
  }
  return { encoding, markLength: 0, western: 'never' };
}

/** Delimiters, digits and line breaks have a zero byte in UTF-16, always on the same side. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 1024);
  if (!start.includes(0)) return undefined;
  const zerosAt = (side: number): number =>
    start.filter((b, at) => b === 0 && at % 2 === side).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.abs(even - odd) < Math.max(2, start.length / 10)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function westernRule(path: string, bytes: Buffer, warn: Warn): TextForm['western'] {
  if (isUtf8(bytes)) return 'if-plausible';
  const lines = bytes.toString('latin1').split(/[\r\n]+/);
  const beyondAscii = lines.filter((line) => /[\x80-\xff]/.test(line));
  const invalid = beyondAscii.filter((line) => !isUtf8(Buffer.from(line, 'latin1')));
  // Mostly UTF-8, so the other lines may be damage, and are judged one by one.
  if (invalid.length * 2 <= beyondAscii.length) return 'if-plausible';
  if (westernShare(invalid.join('\n').slice(0, SAMPLE_BYTES)) < LEAST_WESTERN_SHARE) {
    throw new InputError(
      'INPUT_AMBIGUOUS',
      `${path} is not UTF-8, and does not read like Windows-1252 (Latin-1) either. Set the encoding ` +
        'option to its code page, such as cp949, shift_jis, gbk, windows-1251 or windows-1252.',
      { file: path },
    );
  }
  warn(westernWarning(path));
  return 'always';
}

/** Whether ASCII text, line breaks above all, is stored as itself. */
async function keepsAscii(encoding: string): Promise<boolean> {
  if (/^utf-(8|16)/.test(encoding)) return encoding === 'utf-8';
  const probe = 'a+~\\\r\n';
  return (await loadIconv(encoding)).decode(Buffer.from(probe), encoding) === probe;
}
