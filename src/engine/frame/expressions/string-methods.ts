import { QueryError } from '../../errors.js';
import { type TypeSpec, parseType } from '../type-spec.js';
import type { Expr } from './expr.js';
import { TimeMethods } from './time-methods.js';
import type { IntegerInput, ListOf, StringInput } from './typing.js';

type TextType = 'string' | 'binary';

/** A `RegExp`, or text in the syntax of Spark's regular expressions. */
type Pattern = RegExp | StringInput;

/** The options of `like()` and `ilike()`. */
export interface LikeOptions {
  /** The character that makes the next `%` or `_` literal. A backslash by default. */
  readonly escape?: string;
}

function patternOf(pattern: Pattern): StringInput {
  if (!(pattern instanceof RegExp)) return pattern;
  if (/[yv]/.test(pattern.flags)) {
    throw new QueryError('UNSUPPORTED', `The flags y and v are not supported, as in ${pattern}.`);
  }
  const flags = pattern.flags.replace(/[^ims]/g, '');
  return flags ? `(?${flags})${pattern.source}` : pattern.source;
}

/** Strings and bytes. Positions and lengths count code points, and positions start at 1. */
export abstract class StringMethods extends TimeMethods {
  /** The characters in a string, or the bytes in a binary. */
  length(this: Expr<TextType>): Expr<'int32'> {
    return this.call('length');
  }

  /** The bytes in a binary, or in a string as UTF-8. */
  byteLength(this: Expr<TextType>): Expr<'int32'> {
    return this.call('byteLength');
  }

  upper(this: Expr<'string'>): Expr<'string'> {
    return this.call('upper');
  }

  lower(this: Expr<'string'>): Expr<'string'> {
    return this.call('lower');
  }

  /** Lower case, but for the first letter and each one after a space. */
  initcap(this: Expr<'string'>): Expr<'string'> {
    return this.call('initcap');
  }

  /** Removes any of `characters` from both ends. */
  trim(this: Expr<'string'>, characters: StringInput = ' '): Expr<'string'> {
    return this.call('trim', [characters]);
  }

  /** Removes any of `characters` from the start. */
  ltrim(this: Expr<'string'>, characters: StringInput = ' '): Expr<'string'> {
    return this.call('ltrim', [characters]);
  }

  /** Removes any of `characters` from the end. */
  rtrim(this: Expr<'string'>, characters: StringInput = ' '): Expr<'string'> {
    return this.call('rtrim', [characters]);
  }

  /** Pads at the start to `length`. A longer string is cut to that. */
  lpad(this: Expr<'string'>, length: IntegerInput, padding: StringInput = ' '): Expr<'string'> {
    return this.call('lpad', [length, padding]);
  }

  /** Pads at the end to `length`. A longer string is cut to that. */
  rpad(this: Expr<'string'>, length: IntegerInput, padding: StringInput = ' '): Expr<'string'> {
    return this.call('rpad', [length, padding]);
  }

  /** From a position, counted from 1 or back from -1, for `length` or to the end. */
  substring<T extends TextType>(
    this: Expr<T>,
    position: IntegerInput,
    length?: IntegerInput,
  ): Expr<T> {
    return this.call('substring', length === undefined ? [position] : [position, length]);
  }

  /** The first characters. */
  left(this: Expr<'string'>, count: IntegerInput): Expr<'string'> {
    return this.call('left', [count]);
  }

  /** The last characters. */
  right(this: Expr<'string'>, count: IntegerInput): Expr<'string'> {
    return this.call('right', [count]);
  }

  startsWith(this: Expr<'string'>, prefix: StringInput): Expr<'boolean'> {
    return this.call('startsWith', [prefix]);
  }

  endsWith(this: Expr<'string'>, suffix: StringInput): Expr<'boolean'> {
    return this.call('endsWith', [suffix]);
  }

  /** The position at which `text` first occurs, or 0. */
  instr(this: Expr<'string'>, text: StringInput): Expr<'int32'> {
    return this.call('instr', [text]);
  }

  /** Replaces every occurrence of some literal text. */
  replace(this: Expr<'string'>, search: StringInput, replacement: StringInput): Expr<'string'> {
    return this.call('replace', [search, replacement]);
  }

  /** Replaces each character of `from` by the one at its place in `to`, or by nothing. */
  translate(this: Expr<'string'>, from: StringInput, to: StringInput): Expr<'string'> {
    return this.call('translate', [from, to]);
  }

  repeat(this: Expr<'string'>, times: IntegerInput): Expr<'string'> {
    return this.call('repeat', [times]);
  }

  /** One part between literal delimiters, counted from 1 or back from -1, or else `''`. */
  splitPart(this: Expr<'string'>, delimiter: StringInput, part: IntegerInput): Expr<'string'> {
    return this.call('splitPart', [delimiter, part]);
  }

  /** Matches the whole string, with `%` for any text and `_` for any one character. */
  like(this: Expr<'string'>, pattern: StringInput, { escape }: LikeOptions = {}): Expr<'boolean'> {
    return this.call('like', [pattern], { escape });
  }

  /** As `like`, ignoring case. */
  ilike(this: Expr<'string'>, pattern: StringInput, { escape }: LikeOptions = {}): Expr<'boolean'> {
    return this.call('ilike', [pattern], { escape });
  }

  /** True if a regular expression matches anywhere: `c.code.rlike(/^\d+$/)`. */
  rlike(this: Expr<'string'>, pattern: Pattern): Expr<'boolean'> {
    return this.call('rlike', [patternOf(pattern)]);
  }

  /** A group of the first match, or `''`. Group 0 is the whole match. */
  regexpExtract(this: Expr<'string'>, pattern: Pattern, group: IntegerInput = 1): Expr<'string'> {
    return this.call('regexpExtract', [patternOf(pattern), group]);
  }

  /** A group of every match. */
  regexpExtractAll(
    this: Expr<'string'>,
    pattern: Pattern,
    group: IntegerInput = 1,
  ): Expr<ListOf<'string'>> {
    return this.call('regexpExtractAll', [patternOf(pattern), group]);
  }

  /** Replaces every match. In the replacement, `$1` is a group and `\$` a dollar sign. */
  regexpReplace(this: Expr<'string'>, pattern: Pattern, replacement: StringInput): Expr<'string'> {
    return this.call('regexpReplace', [patternOf(pattern), replacement]);
  }

  /** The parts between the matches of a regular expression: at most `limit`, if that is positive. */
  split(this: Expr<'string'>, pattern: Pattern, limit: IntegerInput = -1): Expr<ListOf<'string'>> {
    return this.call('split', [patternOf(pattern), limit]);
  }

  /** The bytes as upper-case hexadecimal digits. */
  hex(this: Expr<TextType>): Expr<'string'> {
    return this.call('hex');
  }

  unhex(this: Expr<'string'>): Expr<'binary'> {
    return this.call('unhex');
  }

  base64(this: Expr<TextType>): Expr<'string'> {
    return this.call('base64');
  }

  unbase64(this: Expr<'string'>): Expr<'binary'> {
    return this.call('unbase64');
  }

  /** The digest as lower-case hexadecimal digits, as are `sha1` and `sha256`. */
  md5(this: Expr<TextType>): Expr<'string'> {
    return this.call('md5');
  }

  sha1(this: Expr<TextType>): Expr<'string'> {
    return this.call('sha1');
  }

  sha256(this: Expr<TextType>): Expr<'string'> {
    return this.call('sha256');
  }

  /** Parses JSON text as a type, and fails on text that is not one: `c.text.fromJson({ list: 'int32' })`. */
  fromJson<const To extends TypeSpec>(this: Expr<TextType>, type: To): Expr<To> {
    return this.call('fromJson', [], { type: parseType(type) });
  }

  /** As `fromJson`, but gives null where that would fail. */
  tryFromJson<const To extends TypeSpec>(this: Expr<TextType>, type: To): Expr<To> {
    return this.call('tryFromJson', [], { type: parseType(type) });
  }

  /** The text at a path in JSON text, or null: `c.text.jsonExtract('$.items[0].name')`. */
  jsonExtract(this: Expr<TextType>, path: string): Expr<'string'> {
    return this.call('jsonExtract', [], { path });
  }

  /** The value as JSON text. A struct's null fields are left out unless `omitNulls` is false. */
  toJson({ omitNulls }: { readonly omitNulls?: boolean } = {}): Expr<'string'> {
    return this.call('toJson', [], { omitNulls });
  }
}
