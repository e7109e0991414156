import { Refusal, type TextRules } from '../../engine/columns/parse-text-rules.js';
import { parseOne } from '../../engine/columns/parse-text.js';
import {
  BOOLEAN,
  DATE,
  type DataType,
  FLOAT64,
  INT64,
  STRING,
  TIMESTAMP,
} from '../../engine/plan/types.js';

/** The types that text is inferred to have, narrowest first. */
export const INFERRED_TYPES: readonly DataType[] = [BOOLEAN, INT64, FLOAT64, DATE, TIMESTAMP];

/** The first of `types` that holds a text with nothing lost, or else string. */
export function typeOfText(text: string, types: readonly DataType[] = INFERRED_TYPES): DataType {
  const rules: TextRules = { mode: 'inferred', timeZone: 'UTC' };
  return types.find((type) => !(parseOne(text, type, rules) instanceof Refusal)) ?? STRING;
}
