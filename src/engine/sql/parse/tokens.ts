import { syntaxError } from '../refusals.js';

export interface Token {
  readonly kind: 'string' | 'number' | 'parameter' | 'word' | 'quoted' | 'symbol';
  readonly text: string;
  readonly offset: number;
}

const FORMS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['string', /r'[^']*'|r"[^"]*"|x?'(?:[^'\\]|\\.|'')*'|x?"(?:[^"\\]|\\.|"")*"/isy],
  ['number', /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:bd|[lsydf])?(?![\w.])/iy],
  // After a name, a colon comes before a field's type.
  ['parameter', /\?|(?<![\w`:]):[\p{L}_][\p{L}\d_]*/uy],
  ['word', /[\p{L}\d_][\p{L}\p{M}\d_]*/uy],
  ['quoted', /`(?:[^`]|``)*`/y],
  ['symbol', /<=>|[<>=!]=|<>|\|\||\|>|::|->|=>|<<|>>|[^'"`$]/uy],
];

const BLANK = /\s+|--.*/y;

/** Splits SQL as Spark does, leaving out white space and comments. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let offset = skipBlanks(text, 0); offset < text.length;) {
    const token = tokenAt(text, offset);
    tokens.push(token);
    offset = skipBlanks(text, offset + token.text.length);
  }
  return tokens;
}

function tokenAt(text: string, offset: number): Token {
  for (const [kind, form] of FORMS) {
    form.lastIndex = offset;
    const found = form.exec(text);
    if (found) return { kind, text: found[0], offset };
  }
  const reason =
    text[offset] === '$' ? 'a parameter is written :name or ?' : 'this quote is never closed';
  throw syntaxError(text, offset, reason);
}

function skipBlanks(text: string, start: number): number {
  for (let offset = start; ;) {
    BLANK.lastIndex = offset;
    if (BLANK.test(text)) offset = BLANK.lastIndex;
    else if (text.startsWith('/*', offset)) offset = endOfComment(text, offset);
    else return offset;
  }
}

/** Comments nest. */
function endOfComment(text: string, start: number): number {
  let depth = 0;
  for (const mark of text.slice(start).matchAll(/\/\*|\*\//g)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return start + mark.index + 2;
  }
  throw syntaxError(text, start, 'this comment is never closed');
}
