// Spark's regular expressions are Java's. They differ from JavaScript's in a few spellings.

const ASCII_SPACE = ' \\t-\\r';

/** Java's classes that JavaScript lacks or defines otherwise, as the insides of brackets. */
const CLASSES = new Map([
  ['\\s', ASCII_SPACE],
  ['\\S', '\\0-\\x08\\x0e-\\x1f!-\\u{10ffff}'],
  ['\\p{Space}', ASCII_SPACE],
  ['\\p{Alpha}', 'a-zA-Z'],
  ['\\p{Alnum}', 'a-zA-Z0-9'],
  ['\\p{Digit}', '0-9'],
  ['\\p{XDigit}', '0-9a-fA-F'],
  ['\\p{Lower}', 'a-z'],
  ['\\p{Upper}', 'A-Z'],
  ['\\p{Punct}', '!-\\/:-@\\[-`\\{-~'],
]);

/** The end of the text, or a line break that ends it. */
const LAST_LINE_END = '(?=(?:\\r\\n|[\\n\\r\\x85\\u2028\\u2029])?(?![^]))(?<!\\r(?=\\n))';

const ANCHORS = new Map([
  ['\\A', '(?<![^])'],
  ['\\z', '(?![^])'],
  ['\\Z', LAST_LINE_END],
]);

/** A quoted run, an escape, a counted repeat, or one character. */
const TOKEN = /\\Q.*?(?:\\E|$)|\\[pPu]\{[^}]*\}|\\.|\{\d+(?:,\d*)?\}|./gsu;
const LEADING_FLAGS = /^\(\?([imsu]+)\)/;

function asLiteral(text: string): string {
  return Array.from(text, (character) => `\\u{${character.codePointAt(0)!.toString(16)}}`).join('');
}

/** Compiles a pattern, with the flag `g`. It throws a `SyntaxError` for one that it cannot use. */
export function compileRegExp(pattern: string): RegExp {
  const [prefix = '', flags = ''] = LEADING_FLAGS.exec(pattern) ?? [];
  let inClass = false;
  let previous = '';
  const translate = (token: string, offset: number, whole: string): string => {
    if (token.startsWith('\\Q')) return asLiteral(token.slice(2).replace(/\\E$/, ''));
    const members = CLASSES.get(token);
    if (members) return inClass ? members : `[${members}]`;
    if (/^\\[^a-zA-Z0-9]$/u.test(token)) return asLiteral(token.slice(1));
    if (!inClass) {
      if (token === '$' && !flags.includes('m')) return LAST_LINE_END;
      inClass = token === '[';
      return token === ']' || token === '}' ? asLiteral(token) : (ANCHORS.get(token) ?? token);
    }
    if (token === '[' || (token === '&' && previous === '&')) {
      throw new SyntaxError('a class within a class is not supported; write \\[ for a bracket');
    }
    inClass = token !== ']';
    // In Java a hyphen beside a class such as \w stands for itself.
    const besideClass =
      /^\\[dswp]/i.test(previous) || /^\\[dswp]/i.test(whole.slice(offset + 1, offset + 3));
    return token === '-' && besideClass ? '\\-' : token;
  };
  const source = pattern
    .slice(prefix.length)
    .replace(TOKEN, (token: string, offset: number, whole: string) => {
      const translated = translate(token, offset, whole);
      previous = token;
      return translated;
    });
  return new RegExp(source, [...new Set(`gu${flags}`)].join(''));
}

export function countGroups({ source }: RegExp): number {
  return new RegExp(`${source}|`, 'u').exec('')!.length - 1;
}

/**
 * Compiles a replacement, in which `$1` and `${name}` stand for groups and a backslash makes the
 * next character literal. It throws a `SyntaxError` if the pattern has no such group.
 */
export function compileReplacement(
  replacement: string,
  regExp: RegExp,
): (match: RegExpExecArray) => string {
  const groups = countGroups(regExp);
  const tokens = replacement.matchAll(/\\(.)|\$(\d+)|\$\{(\w+)\}|([^\\$]+)|./gsu);
  const parts = Array.from(
    tokens,
    ([token, escaped, digits, name, text]): ((match: RegExpExecArray) => string) => {
      if (escaped ?? text) return () => (escaped ?? text)!;
      if (name && regExp.source.includes(`(?<${name}>`))
        return (match) => match.groups![name] ?? '';
      // As in Java, the number is the longest run of the digits that names a group.
      let number = digits ?? '';
      while (number && Number(number) > groups) number = number.slice(0, -1);
      if (!number)
        throw new SyntaxError(
          `${token} in the replacement names no group; write \\$ for a dollar sign`,
        );
      return (match) => (match[Number(number)] ?? '') + digits!.slice(number.length);
    },
  );
  return (match) => parts.map((part) => part(match)).join('');
}
