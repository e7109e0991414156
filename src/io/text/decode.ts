// Bytes in any encoding to UTF-8. Bytes that mean nothing in their encoding come out as invalid UTF-8,
// never as a replacement character, so that the reader can refuse the row and name its line.
import { isAscii, isUtf8 } from 'node:buffer';
import { InputError, QueryError } from '../../engine/errors.js';
import type { TextForm, Warn } from './form.js';
import { decodeWestern, westernShare } from './western.js';

export interface Decoded {
  /** The same buffer as was given, if that needed no change. */
  readonly bytes: Buffer;
  readonly isValid: boolean;
}

/** Takes consecutive parts of a file. If the form is splittable, any whole lines will do. */
export type Decoder = (part: Buffer, isLast: boolean) => Decoded;

type Iconv = typeof import('iconv-lite');

const REPLACEMENT = Buffer.from('\ufffd');
const NEVER_IN_UTF8 = 0xff;
const LIKE_UTF8 = /[\xc2-\xf4][\x80-\xbf]/;

export async function loadIconv(encoding: string): Promise<Iconv> {
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(encoding) && !/^(base64|hex)$/.test(encoding)) return iconv;
  throw new QueryError(
    'INVALID_ARGUMENT',
    `There is no encoding "${encoding}". Use a name such as utf-8, windows-1252, cp949 or shift_jis.`,
  );
}

export function westernWarning(path: string): string {
  return `${path} is not UTF-8, and was read as Windows-1252 (Latin-1). If that is wrong, set the encoding option.`;
}

export async function createDecoder(path: string, form: TextForm, warn: Warn): Promise<Decoder> {
  const { encoding, western } = form;
  if (encoding === 'utf-16le' || encoding === 'utf-16be') return utf16Decoder(path, encoding);
  if (encoding !== 'utf-8') return codePageDecoder(await loadIconv(encoding), form);
  return (part) => {
    const isValid = isUtf8(part);
    if (isValid || western === 'never') return { bytes: part, isValid };
    return repairLines(part, western === 'always', () => warn(westernWarning(path)));
  };
}

function repairLines(part: Buffer, isCertain: boolean, onRepair: () => void): Decoded {
  const binary = part.toString('latin1');
  if (isCertain && !LIKE_UTF8.test(binary)) {
    return { bytes: Buffer.from(decodeWestern(binary)), isValid: true };
  }
  let isValid = true;
  const repaired = binary.replace(/[^\r\n]+/g, (line: string, offset: number) => {
    if (!/[\x80-\xff]/.test(line) || isUtf8(part.subarray(offset, offset + line.length)))
      return line;
    if (!isCertain && (LIKE_UTF8.test(line) || westernShare(line) < 1)) {
      isValid = false;
      return line;
    }
    onRepair();
    return Buffer.from(decodeWestern(line)).toString('latin1');
  });
  return { bytes: Buffer.from(repaired, 'latin1'), isValid };
}

function utf16Decoder(path: string, encoding: string): Decoder {
  const decoder = new TextDecoder(encoding, { fatal: true, ignoreBOM: true });
  return (part, isLast) => {
    try {
      return { bytes: Buffer.from(decoder.decode(part, { stream: !isLast })), isValid: true };
    } catch (cause) {
      const message = `${path} is cut off or is not valid UTF-16. Export it again, or set the encoding option.`;
      throw new InputError('INPUT_DAMAGED', message, { file: path, cause });
    }
  };
}

function codePageDecoder(iconv: Iconv, { encoding, isSplittable }: TextForm): Decoder {
  const decoder = iconv.getDecoder(encoding);
  const hasOwnReplacement = /^(utf|ucs|gb18030)/.test(encoding);
  return (part, isLast) => {
    if (isSplittable && isLast && isAscii(part)) return { bytes: part, isValid: true };
    const bytes = Buffer.from(decoder.write(part) + ((isLast && decoder.end()) || ''));
    let at = hasOwnReplacement ? -1 : bytes.indexOf(REPLACEMENT);
    const isValid = at < 0;
    for (; at >= 0; at = bytes.indexOf(REPLACEMENT, at)) bytes[at] = NEVER_IN_UTF8;
    return { bytes, isValid };
  };
}
