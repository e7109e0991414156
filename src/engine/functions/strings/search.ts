import { DataError } from '../../errors.js';
import { kernels } from '../../kernels/kernels.js';
import { Placement, Wildcard } from '../../kernels/operations.js';
import { type Expression, literal } from '../../plan/expressions.js';
import { BINARY, BOOLEAN, INT32, STRING } from '../../plan/types.js';
import { quoted } from '../casts/caster.js';
import { applyTo, kernelOnly, perRow, written } from '../computation.js';
import {
  type CallSite,
  type Definition,
  type Definitions,
  constantOf,
  fixed,
} from '../definition.js';

const DEFAULT_ESCAPE = '\\';

function containing(placement: Placement): Definition {
  return fixed({ takes: [STRING, STRING], returns: BOOLEAN, neverFails: true }, () =>
    kernelOnly(BOOLEAN, ([text, needles], length, arena) =>
      written(arena, length, (target) =>
        kernels.containSlices(placement, text!.values, needles!.values, length, target),
      ),
    ),
  );
}

/** The pattern's bytes with `Wildcard`s in them, or undefined if it escapes what needs no escape. */
function compileLike(pattern: string, escape: string): Uint8Array | undefined {
  const bytes: number[] = [];
  let isEscaped = false;
  for (const character of pattern) {
    if (isEscaped && !['%', '_', escape].includes(character)) return undefined;
    if (isEscaped || !['%', '_', escape].includes(character)) bytes.push(...Buffer.from(character));
    else if (character !== escape)
      bytes.push(character === '%' ? Wildcard.AnyText : Wildcard.AnyCharacter);
    isEscaped = !isEscaped && character === escape;
  }
  return isEscaped ? undefined : Uint8Array.from(bytes);
}

function badEscape(pattern: string, escape: string): string {
  return `cannot use the pattern ${quoted(pattern)}: ${escape} must be followed by %, _ or itself`;
}

function escapeOf(site: CallSite): string {
  const escape = (site.options.escape as string | undefined) ?? DEFAULT_ESCAPE;
  if ([...escape].length !== 1) throw site.invalid('needs one character as its escape');
  return escape;
}

/** The option `escape` is the character that makes a wildcard literal. */
const LIKE: Definition = {
  resolve(site) {
    const args = site.expect(2).map((arg) => site.convert(arg, STRING));
    const [pattern, escape] = [constantOf(args[1]), escapeOf(site)];
    if (typeof pattern === 'string' && !compileLike(pattern, escape))
      throw site.invalid(badEscape(pattern, escape));
    return site.call(args, BOOLEAN, escape === DEFAULT_ESCAPE ? undefined : { escape });
  },
  neverFails: ({ args }) => args[1]!.kind === 'literal',
  bind({ options }) {
    const escape = (options?.escape as string | undefined) ?? DEFAULT_ESCAPE;
    const compile = perRow(BINARY, (pattern: string) => {
      const compiled = compileLike(pattern, escape);
      if (!compiled) throw new DataError('INVALID_VALUE', `like() ${badEscape(pattern, escape)}.`);
      return compiled;
    });
    const match = kernelOnly(BOOLEAN, ([text, patterns], length, arena) =>
      written(arena, length, (target) =>
        kernels.matchLike(text!.values, patterns!.values, length, target),
      ),
    );
    return ([text, patterns], length, arena) =>
      match([text!, applyTo(patterns!, compile, arena)], length, arena);
  },
};

const ILIKE: Definition = {
  resolve(site) {
    const lower = (arg: Expression): Expression => {
      const text = constantOf(arg);
      return typeof text === 'string'
        ? literal(text.toLowerCase(), STRING)
        : site.resolve('lower', [site.convert(arg, STRING)]);
    };
    return site.resolve('like', site.expect(2).map(lower), {
      escape: escapeOf(site).toLowerCase(),
    });
  },
};

const CONTAINS = containing(Placement.Anywhere);

export const SEARCH_FUNCTIONS: Definitions = {
  startsWith: containing(Placement.Start),
  endsWith: containing(Placement.End),
  contains: {
    ...CONTAINS,
    resolve: (site) =>
      site.args[0]?.type.kind === 'list'
        ? site.resolve('listContains', site.args)
        : CONTAINS.resolve(site),
  },
  instr: fixed({ takes: [STRING, STRING], returns: INT32, neverFails: true }, () =>
    kernelOnly(INT32, ([text, needles], length, arena) =>
      written(arena, length * 4, (target) =>
        kernels.locateSlices(text!.values, needles!.values, length, target),
      ),
    ),
  ),
  like: LIKE,
  ilike: ILIKE,
};
