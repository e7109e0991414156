import { QueryError } from '../errors.js';

export function unsupported(what: string, advice: string = ''): QueryError {
  return new QueryError('UNSUPPORTED', `${what} is not supported. ${advice}`.trim());
}

const EXCERPT_REACH = 60;

/** An error that shows the line of `text` in which `offset` lies, with a mark under the place. */
export function syntaxError(text: string, offset: number, reason: string): QueryError {
  const lines = text.slice(0, offset).split('\n');
  const before = [...lines.at(-1)!.replaceAll('\t', ' ')];
  const shown = before.slice(-EXCERPT_REACH);
  const after = text.slice(offset, offset + EXCERPT_REACH).split(/\r?\n/)[0]!;
  return new QueryError(
    'INVALID_ARGUMENT',
    `Syntax error at line ${lines.length}, column ${before.length + 1}: ${reason}.\n` +
      `  ${shown.join('')}${after}\n  ${' '.repeat(shown.length)}^`,
    { line: lines.length },
  );
}
