import { QueryError } from '../../../engine/errors.js';
import type { Expression } from '../../../engine/plan/expressions.js';
import { CAST_TRANSLATIONS } from './functions/casts.js';
import { GENERAL_TRANSLATIONS } from './functions/general.js';
import { JSON_TRANSLATIONS } from './functions/json.js';
import { NESTED_TRANSLATIONS } from './functions/nested.js';
import { NUMBER_TRANSLATIONS } from './functions/numbers.js';
import { STRING_TRANSLATIONS } from './functions/strings.js';
import { TIME_TRANSLATIONS } from './functions/times.js';
import type { Translations } from './functions/translation.js';
import { literalSql } from './literals.js';
import { quoteName } from './spelling.js';

/** One for each function that a resolved call can name. The others resolve to calls of these. */
export const TRANSLATIONS: Translations = {
  ...GENERAL_TRANSLATIONS,
  ...CAST_TRANSLATIONS,
  ...NUMBER_TRANSLATIONS,
  ...STRING_TRANSLATIONS,
  ...TIME_TRANSLATIONS,
  ...NESTED_TRANSLATIONS,
  ...JSON_TRANSLATIONS,
};

/** An expression as an operand that has the same type and value in Spark. */
export function expressionSql(expression: Expression): string {
  if (expression.kind === 'column') return quoteName(expression.name);
  if (expression.kind === 'literal') return literalSql(expression.value, expression.type);
  const translate = TRANSLATIONS[expression.name];
  if (!translate) throw new QueryError('UNSUPPORTED', `${expression.name}() cannot run on Spark.`);
  return translate(expression.args.map(expressionSql), expression);
}
