// Bytes as text, and digests. A string counts as its UTF-8 bytes.
import { createRequire } from 'node:module';
import { DataError } from '../../errors.js';
import { BINARY, STRING } from '../../plan/types.js';
import { quoted } from '../casts/caster.js';
import { perRow } from '../computation.js';
import { type Definition, type Definitions, fixed } from '../definition.js';

function encoding(encode: (bytes: Buffer) => string): Definition {
  return fixed({ takes: [BINARY], returns: STRING, neverFails: true }, () =>
    perRow(STRING, (bytes: Uint8Array) => encode(Buffer.from(bytes))),
  );
}

function digest(algorithm: string): Definition {
  // node:crypto takes each thread 10 ms to load, and few queries need it.
  const load = createRequire(import.meta.url) as (
    name: 'node:crypto',
  ) => typeof import('node:crypto');
  return encoding((bytes) => load('node:crypto').createHash(algorithm).update(bytes).digest('hex'));
}

/** `Buffer` passes over what it cannot decode, so the text is checked first. */
function decoding(form: 'hex' | 'base64', isWellFormed: (text: string) => boolean): Definition {
  return fixed({ takes: [STRING], returns: BINARY }, () =>
    perRow(BINARY, (text: string) => {
      if (!isWellFormed(text))
        throw new DataError('INVALID_VALUE', `${quoted(text)} is not ${form}.`);
      return Buffer.from(form === 'hex' && text.length % 2 === 1 ? `0${text}` : text, form);
    }),
  );
}

function isBase64(text: string): boolean {
  const digits = text.replace(/\s/g, '').replace(/==?$/, '');
  return digits.length % 4 !== 1 && !/[^A-Za-z0-9+/]/.test(digits);
}

export const ENCODING_FUNCTIONS: Definitions = {
  hex: encoding((bytes) => bytes.toString('hex').toUpperCase()),
  unhex: decoding('hex', (text) => !/[^0-9a-f]/i.test(text)),
  base64: encoding((bytes) => bytes.toString('base64')),
  unbase64: decoding('base64', isBase64),
  md5: digest('md5'),
  sha1: digest('sha1'),
  sha256: digest('sha256'),
};
