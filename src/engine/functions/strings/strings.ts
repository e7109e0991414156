// Cutting and building strings. Positions count characters (code points), from 1.
import { type FlatVector, flatVector } from '../../columns/vector.js';
import { DataError } from '../../errors.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { uint32sAt } from '../../memory/views.js';
import { type Expression, literal } from '../../plan/expressions.js';
import { BINARY, type DataType, INT32, STRING } from '../../plan/types.js';
import { kernelOnly, perRow, spread, withKernel, written } from '../computation.js';
import {
  type CallSite,
  type Definition,
  type Definitions,
  constantOf,
  fixed,
} from '../definition.js';
import { spanLengths } from '../nested/items.js';

const TO_THE_END = 2 ** 31 - 1;
/** Half of what a JavaScript string holds. */
const MOST_CHARACTERS_MADE = 2 ** 28;

/** An argument as a string, unless it is binary. */
function textOrBytes(site: CallSite, arg: Expression): Expression {
  return arg.type.kind === 'binary' ? arg : site.convert(arg, STRING);
}

/** A function of strings and integers that gives a string, computed in JavaScript. */
function building(
  takes: DataType[],
  compute: (...values: never[]) => string,
  defaults?: string[],
): Definition {
  const neverFails = !takes.includes(INT32);
  return fixed({ takes, defaults, returns: STRING, neverFails }, () => perRow(STRING, compute));
}

function measure(inCharacters: boolean): Definition {
  return {
    resolve: (site) => site.call([textOrBytes(site, site.expect(1)[0])], INT32),
    neverFails: true,
    bind({ args }) {
      if (!inCharacters || args[0]!.type.kind === 'binary') return spanLengths;
      return kernelOnly(INT32, ([text], length, arena) =>
        written(arena, length * 4, (target) =>
          kernels.characterCounts(text!.values, length, target),
        ),
      );
    },
  };
}

function caseChange(firstLetter: 'a' | 'A', exact: (text: string) => string): Definition {
  return fixed({ takes: [STRING], returns: STRING, neverFails: true }, () =>
    withKernel(STRING, exact, ([text], length, arena) => {
      const bytes = kernels.totalLength(text!.values, length);
      const copy = arena.allocate(bytes);
      const slices = written(arena, length * 8, (target) =>
        kernels.copySlices(text!.values, length, copy, target),
      );
      kernels.flipAsciiCase(copy, bytes, firstLetter.charCodeAt(0));
      kernels.declineUnlessAscii(slices, length);
      return slices;
    }),
  );
}

function trimming(fromStart: boolean, fromEnd: boolean): Definition {
  const exact = (text: string, unwanted: string): string => {
    const [characters, trimmed] = [[...text], new Set(unwanted)];
    const start = fromStart ? characters.findIndex((one) => !trimmed.has(one)) : 0;
    const end = fromEnd ? characters.findLastIndex((one) => !trimmed.has(one)) + 1 : Infinity;
    return start < 0 ? '' : characters.slice(start, end).join('');
  };
  return fixed(
    { takes: [STRING, STRING], defaults: [' '], returns: STRING, neverFails: true },
    ({ args }) => {
      if (constantOf(args[1]) !== ' ') return perRow(STRING, exact);
      return kernelOnly(STRING, ([text], length, arena) =>
        written(arena, length * 8, (target) =>
          kernels.trimSpaces(text!.values, Number(fromStart), Number(fromEnd), length, target),
        ),
      );
    },
  );
}

const SUBSTRING: Definition = {
  resolve(site) {
    const [value, position, length = literal(TO_THE_END, INT32)] = site.expect(2, 3);
    const text = textOrBytes(site, value);
    return site.call(
      [text, site.convert(position!, INT32), site.convert(length, INT32)],
      text.type,
    );
  },
  neverFails: true,
  bind: ({ type }) =>
    kernelOnly(type, ([text, positions, lengths], length, arena) =>
      written(arena, length * 8, (target) =>
        kernels.substrings(
          text!.values,
          positions!.values,
          lengths!.values,
          Number(type.kind === 'binary'),
          length,
          target,
        ),
      ),
    ),
};

function join(
  parts: readonly FlatVector[],
  separators: Address,
  length: number,
  arena: Arena,
): Address {
  const columns = arena.allocate(parts.length * 8);
  uint32sAt(columns, parts.length * 2).set(parts.flatMap((part) => [part.values, part.validity]));
  const separatorBytes = separators && kernels.totalLength(separators, length);
  const bytes = parts.reduce(
    (sum, part) => sum + kernels.totalLength(part.values, length) + separatorBytes,
    0,
  );
  const text = arena.allocate(bytes);
  return written(arena, length * 8, (target) =>
    kernels.joinSlices(columns, parts.length, separators, length, text, target),
  );
}

const CONCAT: Definition = {
  resolve(site) {
    const args = site.expect(1, Infinity);
    if (args.some((arg) => arg.type.kind === 'list')) return site.resolve('listConcat', args);
    const type = args.every((arg) => arg.type.kind === 'binary') ? BINARY : STRING;
    return site.call(
      args.map((arg) => site.convert(arg, type)),
      type,
    );
  },
  neverFails: true,
  bind: ({ type }) => kernelOnly(type, (parts, length, arena) => join(parts, 0, length, arena)),
};

/** Takes a separator, then strings or lists of them. It passes over nulls. */
const CONCAT_WS: Definition = {
  resolve(site) {
    const [first, ...parts] = site.expect(1, Infinity);
    const separator = site.convert(first, STRING);
    const asText = (part: Expression): Expression => {
      if (part.type.kind !== 'list') return site.convert(part, STRING);
      const size = site.resolve('size', [site.resolve('listCompact', [part])]);
      const isEmpty = site.resolve('eq', [size, literal(0, INT32)]);
      return site.resolve('nullWhere', [site.resolve('listJoin', [part, separator]), isEmpty]);
    };
    return site.call([separator, ...parts.map(asText)], STRING);
  },
  neverFails: true,
  bind: () => (args, length, arena) => {
    const [separators, ...parts] = args.map((arg) => spread(arg, arena));
    return flatVector(
      STRING,
      length,
      join(parts, separators!.values, length, arena),
      separators!.validity,
    );
  },
};

const REPLACE = fixed(
  { takes: [STRING, STRING, STRING], defaults: [''], returns: STRING, neverFails: true },
  () =>
    kernelOnly(STRING, ([text, searches, replacements], length, arena) => {
      const input = [text!.values, searches!.values, replacements!.values, length] as const;
      const bytes = arena.allocate(kernels.replaceInSlices(...input, 0, 0));
      return written(arena, length * 8, (target) =>
        kernels.replaceInSlices(...input, bytes, target),
      );
    }),
);

function splitPart(text: string, delimiter: string, part: number): string {
  if (part === 0)
    throw new DataError(
      'INVALID_VALUE',
      'splitPart() counts parts from 1, or back from -1, and was given 0.',
    );
  return (delimiter ? text.split(delimiter) : [text]).at(part > 0 ? part - 1 : part) ?? '';
}

function repeat(text: string, times: number): string {
  if (text.length * times <= MOST_CHARACTERS_MADE) return text.repeat(Math.max(times, 0));
  throw new DataError(
    'OVERFLOW',
    `A string of ${text.length * times} characters is too long to make.`,
  );
}

/** A string is its own list of characters unless it has surrogate pairs. */
function charactersOf(text: string): string | string[] {
  return /[\ud800-\udbff]/.test(text) ? [...text] : text;
}

function firstOf(characters: string | string[], count: number): string {
  const first = characters.slice(0, Math.max(count, 0));
  return typeof first === 'string' ? first : first.join('');
}

function padding(atStart: boolean): Definition {
  const pad = (text: string, length: number, filler: string): string => {
    const characters = charactersOf(text);
    const missing = length - characters.length;
    if (missing <= 0 || filler === '') return firstOf(characters, length);
    const cycle = charactersOf(filler);
    const added =
      repeat(filler, Math.floor(missing / cycle.length)) + firstOf(cycle, missing % cycle.length);
    return atStart ? added + text : text + added;
  };
  return building([STRING, INT32, STRING], pad, [' ']);
}

function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [[...from], [...to]];
  return Array.from(text, (one) =>
    sources.includes(one) ? (targets[sources.indexOf(one)] ?? '') : one,
  ).join('');
}

const REVERSE = building([STRING], (text: string) => [...text].reverse().join(''));

export const STRING_FUNCTIONS: Definitions = {
  length: measure(true),
  byteLength: measure(false),
  upper: caseChange('a', (text) => text.toUpperCase()),
  lower: caseChange('A', (text) => text.toLowerCase()),
  initcap: building([STRING], (text: string) =>
    text.toLowerCase().replace(/(?<=^| )[^ ]/gu, (first) => first.toUpperCase()),
  ),
  trim: trimming(true, true),
  ltrim: trimming(true, false),
  rtrim: trimming(false, true),
  lpad: padding(true),
  rpad: padding(false),
  substring: SUBSTRING,
  left: {
    resolve(site) {
      const [text, count] = site.expect(2);
      return site.resolve('substring', [text, literal(1, INT32), count]);
    },
  },
  right: {
    resolve(site) {
      const [text, given] = site.expect(2);
      const count = site.convert(given, INT32);
      return site.resolve('substring', [text, site.resolve('negate', [count]), count]);
    },
  },
  concat: CONCAT,
  concatWs: CONCAT_WS,
  replace: REPLACE,
  splitPart: fixed(
    {
      takes: [STRING, STRING, INT32],
      returns: STRING,
      neverFails: ({ args }) => Boolean(constantOf(args[2])),
    },
    () =>
      withKernel(STRING, splitPart, ([text, delimiters, parts], length, arena) =>
        written(arena, length * 8, (target) =>
          kernels.splitParts(text!.values, delimiters!.values, parts!.values, length, target),
        ),
      ),
  ),
  repeat: building([STRING, INT32], repeat),
  translate: building([STRING, STRING, STRING], translate),
  reverse: {
    ...REVERSE,
    resolve: (site) =>
      site.args[0]?.type.kind === 'list'
        ? site.resolve('listReverse', site.args)
        : REVERSE.resolve(site),
  },
};
