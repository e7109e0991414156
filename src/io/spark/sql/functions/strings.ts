import { constantOf } from '../../../../engine/functions/definition.js';
import { quoteText } from '../spelling.js';
import { invoke } from '../syntax.js';
import { type Translation, type Translations, alike, named } from './translation.js';

function trimming(name: string, side: string): Translation {
  return ([text, unwanted], { args }) =>
    constantOf(args[1]) === ' ' ? invoke(name, text!) : `trim(${side} ${unwanted} FROM ${text})`;
}

/** A quoted run, an escape, or one of JavaScript's classes of everything and of nothing. */
const PATTERN_TOKEN = /\\Q.*?(?:\\E|$)|\\u\{\w+\}|\\.|\[\^?\]/gsu;

/** The engine reads a pattern as Java does, but also takes these spellings of JavaScript's. */
function javaPattern(pattern: string): string {
  return pattern.replace(/^\(\?(?=[msu]*i[imsu]*\))/, '(?u').replace(PATTERN_TOKEN, (token) => {
    if (token === '[^]') return '[\\s\\S]';
    if (token === '[]') return '[^\\s\\S]';
    return token.replace(/^\\u\{/, '\\x{');
  });
}

function withPattern(name: string): Translation {
  return (args, call) => {
    const pattern = constantOf(call.args[1]);
    return invoke(
      name,
      ...(typeof pattern === 'string' ? args.with(1, quoteText(javaPattern(pattern))) : args),
    );
  };
}

export const STRING_TRANSLATIONS: Translations = {
  ...alike('length', 'upper', 'lower', 'initcap', 'lpad', 'rpad', 'substring', 'concat'),
  ...alike('replace', 'repeat', 'translate', 'reverse', 'contains', 'instr', 'hex', 'md5', 'sha1'),
  byteLength: named('octet_length'),
  trim: trimming('trim', 'BOTH'),
  ltrim: trimming('ltrim', 'LEADING'),
  rtrim: trimming('rtrim', 'TRAILING'),
  concatWs: named('concat_ws'),
  splitPart: named('split_part'),
  startsWith: named('startswith'),
  endsWith: named('endswith'),
  like: ([text, pattern], { options }) =>
    `(${text} LIKE ${pattern}${options?.escape ? ` ESCAPE ${quoteText(options.escape as string)}` : ''})`,
  rlike: withPattern('regexp_like'),
  regexpExtract: withPattern('regexp_extract'),
  regexpExtractAll: withPattern('regexp_extract_all'),
  regexpReplace: withPattern('regexp_replace'),
  split: withPattern('split'),
  // Spark breaks the text into lines.
  base64: ([bytes]) => invoke('replace', invoke('base64', bytes!), quoteText('\r\n'), "''"),
  // Unlike Spark's unhex and unbase64, these fail on other text.
  unhex: ([text]) => invoke('to_binary', text!, "'hex'"),
  unbase64: ([text]) => invoke('to_binary', text!, "'base64'"),
  sha256: ([bytes]) => invoke('sha2', bytes!, '256'),
};
