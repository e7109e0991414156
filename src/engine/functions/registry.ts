import { QueryError } from '../errors.js';
import { JSON_FUNCTIONS } from '../json/functions.js';
import type { Call, CallOptions, Expression } from '../plan/expressions.js';
import { suggestName } from '../plan/names.js';
import { CAST_FUNCTIONS } from './casts/cast.js';
import { COMPARISON_FUNCTIONS } from './comparison.js';
import { CONDITIONAL_FUNCTIONS } from './conditional.js';
import { CallSite, type Definition, type Definitions } from './definition.js';
import type { ScalarFunction, Semantics } from './function.js';
import { LOGIC_FUNCTIONS } from './logic.js';
import { MEMBERSHIP_FUNCTIONS } from './membership.js';
import { LIST_ACCESS_FUNCTIONS } from './nested/access.js';
import { LIST_FUNCTIONS } from './nested/lists.js';
import { MAP_FUNCTIONS } from './nested/maps.js';
import { STRUCT_FUNCTIONS } from './nested/structs.js';
import { ARITHMETIC_FUNCTIONS } from './numbers/arithmetic.js';
import { MATHS_FUNCTIONS } from './numbers/maths.js';
import { ROUNDING_FUNCTIONS } from './numbers/rounding.js';
import { RAISING_FUNCTIONS } from './raise.js';
import { ENCODING_FUNCTIONS } from './strings/encodings.js';
import { REGEXP_FUNCTIONS } from './strings/regexp.js';
import { SEARCH_FUNCTIONS } from './strings/search.js';
import { STRING_FUNCTIONS } from './strings/strings.js';
import { TIME_ARITHMETIC_FUNCTIONS } from './times/arithmetic.js';
import { TIME_CONSTRUCTION_FUNCTIONS } from './times/construction.js';
import { TIME_PART_FUNCTIONS } from './times/parts.js';
import { TIME_TEXT_FUNCTIONS } from './times/text.js';

const DEFINITIONS: Definitions = {
  ...LOGIC_FUNCTIONS,
  ...COMPARISON_FUNCTIONS,
  ...MEMBERSHIP_FUNCTIONS,
  ...CONDITIONAL_FUNCTIONS,
  ...RAISING_FUNCTIONS,
  ...CAST_FUNCTIONS,
  ...ARITHMETIC_FUNCTIONS,
  ...MATHS_FUNCTIONS,
  ...ROUNDING_FUNCTIONS,
  ...STRING_FUNCTIONS,
  ...SEARCH_FUNCTIONS,
  ...REGEXP_FUNCTIONS,
  ...ENCODING_FUNCTIONS,
  ...TIME_PART_FUNCTIONS,
  ...TIME_ARITHMETIC_FUNCTIONS,
  ...TIME_CONSTRUCTION_FUNCTIONS,
  ...TIME_TEXT_FUNCTIONS,
  ...STRUCT_FUNCTIONS,
  ...LIST_ACCESS_FUNCTIONS,
  ...LIST_FUNCTIONS,
  ...MAP_FUNCTIONS,
};

const FUNCTIONS = new Map<string, ScalarFunction>([
  ...Object.entries(DEFINITIONS).map(([name, entry]) => [name, define(name, entry)] as const),
  ...Object.entries(JSON_FUNCTIONS),
]);

function define(name: string, { resolve, bindLazily, ...rest }: Definition): ScalarFunction {
  return {
    ...rest,
    resolve(args, options, semantics) {
      return resolve(
        new CallSite(name, args, options, semantics, (other, otherArgs, otherOptions) =>
          resolveCall(other, otherArgs, semantics, otherOptions),
        ),
      );
    },
    bindLazily:
      bindLazily &&
      ((call, args) =>
        bindLazily(
          call,
          args.map((compute, index) => ({ compute, neverFails: neverFails(call.args[index]!) })),
        )),
  };
}

export function scalarFunctionNames(): string[] {
  return [...FUNCTIONS.keys()];
}

export function scalarFunction(name: string): ScalarFunction {
  const found = FUNCTIONS.get(name);
  if (found) return found;
  throw new QueryError(
    'UNSUPPORTED',
    `There is no function "${name}". ${suggestName(name, scalarFunctionNames())}`,
  );
}

/** Checks a call, and converts its arguments to the types that the function needs. */
export function resolveCall(
  name: string,
  args: readonly Expression[],
  semantics: Semantics,
  options: CallOptions = {},
): Expression {
  return scalarFunction(name).resolve(args, options, semantics);
}

/** True if no row can make any part of the expression raise an error. */
export function neverFails(expression: Expression): boolean {
  return (
    expression.kind !== 'call' || (callNeverFails(expression) && expression.args.every(neverFails))
  );
}

function callNeverFails(call: Call): boolean {
  const rule = scalarFunction(call.name).neverFails ?? false;
  return typeof rule === 'function' ? rule(call) : rule;
}
