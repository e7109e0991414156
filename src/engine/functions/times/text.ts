// Times to and from text, by a pattern that is a constant second argument.
import { DataError } from '../../errors.js';
import { kernels } from '../../kernels/kernels.js';
import { type Call, literal } from '../../plan/expressions.js';
import { DATE, type DataType, STRING, TIMESTAMP } from '../../plan/types.js';
import { quoted } from '../casts/caster.js';
import { perRow, withKernel, written } from '../computation.js';
import { place } from '../constants.js';
import { type CallSite, type Definition, type Definitions, constantOf } from '../definition.js';
import { TimePattern } from './pattern.js';
import { inZone, zoneOf, zoneOptions } from './zones.js';

/** A step is three bytes, and writes at most six. */
const MOST_TEXT_PER_STEP_BYTE = 2;

function resolveWithPattern(site: CallSite, from: DataType, to: DataType): Call {
  const [value, given] = site.expect(2);
  const text = site.constantText(given, 'pattern');
  try {
    const pattern = new TimePattern(text);
    if (from === STRING) pattern.parser('UTC');
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw site.invalid(`cannot use the pattern ${quoted(text)}: ${error.message}`);
  }
  return site.call(
    [site.convert(value, from), literal(text, STRING)],
    to,
    zoneOptions(site.semantics),
  );
}

function patternText({ args }: Call): string {
  return constantOf(args[1]) as string;
}

const FORMAT_TIME: Definition = {
  resolve: (site) => resolveWithPattern(site, TIMESTAMP, STRING),
  neverFails: true,
  bind(call) {
    const pattern = new TimePattern(patternText(call));
    const { steps } = pattern;
    if (!steps) return perRow(STRING, (time: bigint) => pattern.format(time, zoneOf(call.options)));
    const compute = withKernel(
      STRING,
      (time: bigint) => pattern.format(time, 'UTC'),
      ([times], length, arena) => {
        const start = place(steps, arena);
        const text = arena.allocate(length * steps.length * MOST_TEXT_PER_STEP_BYTE);
        return written(arena, length * 8, (slices) =>
          kernels.formatByPattern(times!.values, length, start, start + steps.length, text, slices),
        );
      },
    );
    return inZone(call, compute);
  },
};

function timestampParsing(orNull: boolean): Definition {
  return {
    resolve: (site) => resolveWithPattern(site, STRING, TIMESTAMP),
    neverFails: orNull,
    bind(call) {
      const pattern = new TimePattern(patternText(call));
      const { steps } = pattern;
      const parse = pattern.parser(steps ? 'UTC' : zoneOf(call.options));
      const exact = (text: string): bigint | null => {
        const time = parse(text);
        if (time !== undefined || orNull) return time ?? null;
        throw new DataError(
          'CAST_FAILED',
          `${quoted(text)} is not a time of the form ${quoted(patternText(call))}. ` +
            'Use tryParseTimestamp or tryParseDate to get null for such values.',
        );
      };
      if (!steps) return perRow(TIMESTAMP, exact);
      const compute = withKernel(TIMESTAMP, exact, ([text], length, arena) => {
        const start = place(steps, arena);
        return written(arena, length * 8, (target) =>
          kernels.parseByPattern(text!.values, length, start, start + steps.length, target),
        );
      });
      return inZone(call, compute);
    },
  };
}

function dateParsing(name: string): Definition {
  return {
    resolve: (site) => site.cast({ ...resolveWithPattern(site, STRING, TIMESTAMP), name }, DATE),
  };
}

export const TIME_TEXT_FUNCTIONS: Definitions = {
  formatTime: FORMAT_TIME,
  parseTimestamp: timestampParsing(false),
  tryParseTimestamp: timestampParsing(true),
  parseDate: dateParsing('parseTimestamp'),
  tryParseDate: dateParsing('tryParseTimestamp'),
};
