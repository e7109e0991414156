// Where the parser reads Spark's SQL wrongly or not at all, the text is respelt for it. It would
// take `1.5D` for 1.5 named D, and knows neither Spark's escapes nor most of its intervals.
import { literal } from '../../plan/expressions.js';
import { STRING } from '../../plan/types.js';
import { type Constant, parseInterval, stringLiteral, stringValue, timeUnit } from './constants.js';
import type { Token } from './tokens.js';

/** Text for the parser, with the token that it stands for. */
export interface Piece {
  readonly text: string;
  readonly token: Token;
}

export interface Respelling {
  readonly pieces: readonly Piece[];
  /** The piece `?3`, or `'3'` for a string, stands for the node at index 3, which belongs in the syntax tree. */
  readonly values: readonly object[];
}

/** Functions that the parser knows only in a form with keywords, though Spark has a plain one too. */
const KEYWORD_FUNCTIONS = new Set(['trim', 'ceil', 'floor', 'substring', 'substr']);

export function respell(tokens: readonly Token[]): Respelling {
  const pieces: Piece[] = [];
  const values: object[] = [];
  const wordAt = (index: number): string => tokens[index]?.text.toLowerCase() ?? '';
  let positional = 0;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index]!;
    const word = wordAt(index);
    const write = (text: string): void => void pieces.push({ text, token });
    const standIn = (value: object): void => write(`?${values.push(value) - 1}`);
    const lift = (constant: Constant): void => {
      if (constant.kind !== 'literal') return standIn({ Constant: constant });
      write(`'${values.push({ Constant: constant }) - 1}'`);
    };
    const interval = word === 'interval' ? intervalWords(tokens, index + 1) : [];
    if (interval.length > 0) {
      lift(parseInterval(interval.join(' ')));
      index += interval.length;
    } else if (token.kind === 'string') {
      const texts = [token.text];
      while (tokens[index + 1]?.kind === 'string') texts.push(tokens[++index]!.text);
      lift(stringLiteral(texts));
    } else if (token.kind === 'number' && /[a-z]$/.test(word)) {
      standIn({ Number: [token.text] });
    } else if (token.kind === 'parameter') {
      lift({ kind: 'parameter', name: word === '?' ? positional++ : token.text.slice(1) });
    } else if (word === 'extract' && wordAt(index + 1) === '(' && wordAt(index + 3) === 'from') {
      write('`extract`(');
      lift(literal(tokens[index + 2]!.text, STRING));
      write(',');
      index += 3;
    } else if (word === '!') {
      write('NOT');
    } else if (KEYWORD_FUNCTIONS.has(word) && isPlainCall(tokens, index + 1)) {
      write(`\`${word}\``);
    } else {
      write(token.text);
      const trimsSpaces = wordAt(index - 2) === 'trim' && wordAt(index + 1) === 'from';
      if (trimsSpaces && /^(both|leading|trailing)$/.test(word)) lift(literal(' ', STRING));
    }
  }
  return { pieces, values };
}

/** The tokens of the interval that begins at `start`, unquoted. None if there is no interval. */
function intervalWords(tokens: readonly Token[], start: number): string[] {
  const isUnit = (index: number): boolean => timeUnit(tokens[index]?.text ?? '') !== undefined;
  let end = start;
  for (;;) {
    const amount = /^[+-]$/.test(tokens[end]?.text ?? '') ? end + 1 : end;
    const kind = tokens[amount]?.kind;
    if ((kind !== 'number' && kind !== 'string') || !isUnit(amount + 1)) break;
    end = amount + 2;
  }
  if (end > start && tokens[end]?.text.toLowerCase() === 'to') end += 2;
  if (end === start && tokens[start]?.kind === 'string') end++;
  return tokens
    .slice(start, end)
    .map(({ kind, text }) => (kind === 'string' ? stringValue(text) : text));
}

/** Whether brackets open at `start`, with no FROM directly inside them. */
function isPlainCall(tokens: readonly Token[], start: number): boolean {
  if (tokens[start]?.text !== '(') return false;
  for (let index = start + 1, depth = 1; depth > 0 && index < tokens.length; index++) {
    const { text } = tokens[index]!;
    if (depth === 1 && text.toLowerCase() === 'from') return false;
    depth += Number(text === '(') - Number(text === ')');
  }
  return true;
}
