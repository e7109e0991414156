// Text as a value, in SQL. Spark's own readers round, cut and guess, so they give only text. A form
// is cast only if it means the same to Spark as to our readers, and any other is a bad row.
import type { TextRules } from '../../../engine/columns/parse-text-rules.js';
import { type DataType, formatType, isFloat } from '../../../engine/plan/types.js';
import { quoteText } from '../sql/spelling.js';
import { cast, choose, invoke } from '../sql/syntax.js';
import { badRow } from './bad-values.js';

type Rules = Omit<TextRules, 'timeZone'>;

const DATE = String.raw`\d{4}-\d\d?-\d\d?`;
const TIME = String.raw`[ T]\d\d?:\d\d(:[0-5]\d(\.\d{1,FRACTION})?( ?(Z|UTC|GMT|[+-]\d\d(:?\d\d)?))?)?`;

/** `text` is a column or a variable, since it is repeated. `column` is for messages. */
export function fromText(text: string, type: DataType, rules: Rules, column: string): string {
  if (type.kind === 'string') return text;
  const trimmed = `trim(${text})`;
  const nullWords = (rules.nullWords ?? []).map(quoteText).join(', ');
  const isNull = `${text} IS NULL${nullWords && ` OR ${trimmed} IN (${nullWords})`}`;
  const reason = `is no ${formatType(type)}, or not in a form that is read on Spark`;
  const otherwise = choose(isNull, 'NULL', badRow(column, reason, text));
  if (type.kind === 'null') return otherwise;
  if (type.kind === 'binary')
    return invoke('coalesce', `try_to_binary(${text}, 'base64')`, otherwise);
  const plain = respelt(trimmed, type, rules);
  const pattern = quoteText(`^(${formOf(type, rules.mode === 'inferred')})\\z`);
  const value = cast(plain, type, true);
  // A number beyond a float's range would become infinite.
  const isInRange = isFloat(type)
    ? ` AND (abs(${value}) < double('inf') OR NOT ${text} RLIKE '[0-9]')`
    : '';
  return invoke('coalesce', choose(`${plain} RLIKE ${pattern}${isInRange}`, value), otherwise);
}

/** What the text must match once it is respelt. */
function formOf(type: DataType, isInferred: boolean): string {
  const whole = (most: string): string =>
    isInferred ? `-?(0|[1-9]\\d{0,${most}})` : String.raw`[+-]?\d+`;
  switch (type.kind) {
    case 'boolean':
      return isInferred ? '(?i)true|false' : '(?i)true|false|t|f|yes|no|y|n|1|0';
    case 'float32':
    case 'float64': {
      // A double holds every integer of 15 digits, and is printed with no more than 17.
      const isShort = isInferred ? String.raw`(?!-?[0.]*+(\.?\d){18})` : '';
      return String.raw`${isShort}(${whole('14')}(\.\d+)?|-?\.\d+)([eE][+-]?\d{1,3})?|NaN|-?(inf|Infinity)`;
    }
    case 'decimal':
      return String.raw`${whole('')}(\.\d{0,${type.scale}}0*)?`;
    case 'date':
      return DATE;
    case 'timestamp':
      return `${DATE}(${TIME.replace('FRACTION', isInferred ? '6' : '9')})?`;
    default:
      return whole('');
  }
}

/** The text with numbers and dates as Spark spells them, where the rules say how they are written. */
function respelt(text: string, type: DataType, rules: Rules): string {
  const replaced = (input: string, pattern: string, replacement: string): string =>
    invoke('regexp_replace', input, quoteText(pattern), quoteText(replacement));
  if (type.kind === 'boolean') return text;
  if (type.kind === 'date' || type.kind === 'timestamp') {
    if (!rules.dateOrder) return text;
    const order = rules.dateOrder === 'day-first' ? '$4-$3-$1' : '$4-$1-$3';
    return replaced(text, String.raw`^(\d\d?)([/.-])(\d\d?)\2(\d{4})`, order);
  }
  const { decimalMark = '.', groupsThousands, mode } = rules;
  const [point, group] = decimalMark === ',' ? [',', '.'] : ['.', ','];
  const grouped = quoteText(String.raw`^-?[1-9]\d{0,2}([${group}]\d{3})+([${point}]\d+)?\z`);
  const ungrouped = groupsThousands
    ? choose(`${text} RLIKE ${grouped}`, `replace(${text}, '${group}', '')`, text)
    : text;
  // The marks change places, so that a stray point matches no form.
  const pointed = decimalMark === ',' ? `translate(${ungrouped}, ',.', '.,')` : ungrouped;
  const isDeclaredInteger = type.kind.startsWith('int') && mode === 'declared';
  // Three zeros might be thousands.
  return isDeclaredInteger ? replaced(pointed, String.raw`\.00?\z`, '') : pointed;
}
