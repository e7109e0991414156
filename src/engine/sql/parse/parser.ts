import { Parser } from '@guanmingchiu/sqlparser-ts';
import { invalid } from '../../options.js';
import { syntaxError } from '../refusals.js';
import { type Piece, respell } from './respell.js';
import { type DottedName, type Statement, partsOf } from './syntax.js';
import { tokenize } from './tokens.js';
import { UnreadParts } from './unread.js';

export interface Script {
  readonly statements: readonly Statement[];
  /** Every name that is used as a table. */
  readonly tableNames: readonly string[];
  readonly unread: UnreadParts;
}

export function parse(text: string): Script {
  const { pieces, values } = respell(tokenize(text));
  // With a piece on each line, the line that the parser names tells the place in the original.
  const lines = pieces.flatMap((piece) => piece.text.split('\n').map(() => piece));
  let tree: unknown;
  try {
    tree = Parser.parse(pieces.map((piece) => piece.text).join('\n'), 'spark');
  } catch (error) {
    throw parserError(text, lines, (error as Error).message);
  }

  const tableNames = new Set<string>();
  const unread = new UnreadParts();
  const statements = unread.watch(tree, (node) => {
    if (node.quote_style === "'") {
      const { token } = lines[(node.span as { start: { line: number } }).start.line - 1]!;
      throw syntaxError(text, token.offset, 'expected a name, which only back quotes can enclose');
    }
    const table = (node.Table as { name?: DottedName } | undefined)?.name;
    if (table) tableNames.add(partsOf(table).join('.'));
    const index = node.SingleQuotedString ?? (node.Placeholder as string | undefined)?.slice(1);
    return index === undefined ? undefined : values[Number(index)];
  }) as Statement[];
  return { statements, tableNames: [...tableNames], unread };
}

function parserError(text: string, lines: readonly Piece[], message: string): Error {
  if (/recursion limit/i.test(message)) {
    return invalid('The query is nested too deeply. Move some of it into a WITH clause.');
  }
  const token = lines[Number(/ at Line: (\d+)/.exec(message)?.[1]) - 1]?.token;
  const expected = /Expected:? (.*?), found/s.exec(message)?.[1];
  const found = token ? token.text : 'the end';
  const bare = message.replace(/^sql parser error: | at Line: .*$/gs, '');
  const reason = expected
    ? `expected ${expected}, but found ${found}`
    : token
      ? `unexpected ${found}`
      : bare;
  return syntaxError(text, token?.offset ?? text.trimEnd().length, reason);
}
