// Logic, comparisons and choices.
import { bare, choose, infix, invoke, isPresent } from '../syntax.js';
import { type Translation, type Translations, alike, named, operator } from './translation.js';

/** A chain of one connective needs no brackets inside, and Spark parses deep ones slowly. */
function connective(keyword: string): Translation {
  return (args, call) =>
    infix(
      keyword,
      ...call.args.map((arg, index) =>
        arg.kind === 'call' && arg.name === call.name ? bare(args[index]!) : args[index]!,
      ),
    );
}

export const GENERAL_TRANSLATIONS: Translations = {
  and: connective('AND'),
  or: connective('OR'),
  not: ([value]) => `(NOT ${value})`,
  isNull: ([value]) => `(${value} IS NULL)`,
  isNotNull: ([value]) => isPresent(value!),
  eq: operator('='),
  ne: operator('<>'),
  lt: operator('<'),
  le: operator('<='),
  gt: operator('>'),
  ge: operator('>='),
  eqNullSafe: operator('<=>'),
  in: ([value, ...candidates]) => `(${value} ${invoke('IN ', ...candidates)})`,
  case: (args) => choose(...args),
  nullWhere: ([value, condition]) => choose(condition!, 'NULL', value!),
  ...alike('coalesce', 'greatest', 'least'),
  raiseError: named('raise_error'),
};
