// The scalar functions on JSON text.
import { flatten, nullUnless } from '../columns/gather.js';
import type { FlatVector } from '../columns/vector.js';
import { DataError, QueryError } from '../errors.js';
import type { ScalarFunction } from '../functions/function.js';
import { type Call, type Expression, call, literal } from '../plan/expressions.js';
import { type DataType, STRING, formatType } from '../plan/types.js';
import { extractPath, parseJsonPath } from './extract.js';
import { quotation } from './faults.js';
import type { FieldPath } from './field-path.js';
import { JsonParser, type ParsedJson, bytesOfRow, soundRows } from './parser.js';
import type { JsonRules } from './targets.js';
import { toJson } from './to-json.js';

interface FromJsonOptions {
  readonly type: DataType;
  readonly required?: readonly FieldPath[];
}

function onlyArgument(name: string, args: readonly Expression[]): Expression {
  if (args.length === 1) return args[0]!;
  throw new QueryError('INVALID_ARGUMENT', `${name} takes one value, not ${args.length}.`);
}

function textArgument(name: string, args: readonly Expression[]): Expression {
  const text = onlyArgument(name, args);
  if (text.type.kind === 'null') return literal(null, STRING);
  if (text.type.kind === 'string' || text.type.kind === 'binary') return text;
  throw new QueryError('TYPE_MISMATCH', `${name} needs JSON text, not ${formatType(text.type)}.`);
}

function parsing(name: string, isStrict: boolean): ScalarFunction {
  return {
    resolve(args, options, { timeZone }) {
      const { type, required } = options as unknown as FromJsonOptions;
      return call(name, [textArgument(name, args)], type, { timeZone, required });
    },
    neverFails: !isStrict,
    bind({ type, options }: Call) {
      const parser = new JsonParser(type, options as unknown as JsonRules);
      return (args, _length, arena) => {
        const texts = flatten(args[0]!, arena);
        const parsed = parser.parse(texts, arena);
        if (parsed.faults.size === 0) return parsed.vector;
        if (isStrict) throw firstFailure(texts, parsed);
        return nullUnless(parsed.vector, soundRows(parsed, arena), arena);
      };
    },
  };
}

function firstFailure(texts: FlatVector, { faults }: ParsedJson): DataError {
  const row = [...faults.keys()].reduce((least, other) => Math.min(least, other));
  const { column, reason } = faults.get(row)!();
  return new DataError(
    'CAST_FAILED',
    `fromJson cannot read ${quotation(bytesOfRow(texts, row).toString())}: ` +
      `${column ? `in "${column}", ` : ''}${reason}. Use tryFromJson to get null for such text.`,
  );
}

export const JSON_FUNCTIONS = {
  /** Options: `FromJsonOptions`. */
  fromJson: parsing('fromJson', true),
  tryFromJson: parsing('tryFromJson', false),

  /** Options: `omitNulls`, which is true unless set, as in Spark. */
  toJson: {
    resolve: (args, { omitNulls }) =>
      call('toJson', [onlyArgument('toJson', args)], STRING, { omitNulls: omitNulls !== false }),
    neverFails: true,
    bind: ({ options }) => {
      const style = { omitNulls: options!.omitNulls as boolean };
      return (args, _length, arena) => toJson(args[0]!, style, arena);
    },
  },

  /** Options: `path`. */
  jsonExtract: {
    resolve(args, { path }) {
      parseJsonPath(String(path));
      return call('jsonExtract', [textArgument('jsonExtract', args)], STRING, { path });
    },
    neverFails: true,
    bind: ({ options }) => {
      const steps = parseJsonPath(String(options!.path));
      return (args, _length, arena) => extractPath(flatten(args[0]!, arena), steps, arena);
    },
  },
} satisfies Record<string, ScalarFunction>;
