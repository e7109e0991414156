// Functions of regular expressions, which run in V8's own engine.
import { DataError } from '../../errors.js';
import type { Value } from '../../plan/expressions.js';
import { BOOLEAN, type DataType, INT32, STRING } from '../../plan/types.js';
import { quoted } from '../casts/caster.js';
import { perRow } from '../computation.js';
import { type Definition, type Definitions, constantOf, fixed } from '../definition.js';
import { compileRegExp, compileReplacement, countGroups } from './java-regexp.js';

const STRINGS: DataType = { kind: 'list', item: STRING };

type Matcher = (text: string) => Value;

/** Prepares for a pattern and the argument after it. It throws a `SyntaxError` if they are wrong. */
type Prepare = (regExp: RegExp, extra: never) => Matcher;

function withRegExp(
  returns: DataType,
  prepare: Prepare,
  extra?: { type: DataType; default?: Value },
): Definition {
  const prepareOr = (
    pattern: string,
    value: Value | undefined,
    fault: (clause: string) => Error,
  ): Matcher => {
    try {
      return prepare(compileRegExp(pattern), value as never);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      throw fault(`cannot use the pattern ${quoted(pattern)}: ${error.message.split(': ').at(-1)}`);
    }
  };
  const definition = fixed(
    {
      takes: extra ? [STRING, STRING, extra.type] : [STRING, STRING],
      defaults: extra?.default === undefined ? [] : [extra.default],
      returns,
      neverFails: ({ args }) => args.slice(1).every((arg) => arg.kind === 'literal'),
    },
    ({ name }) => {
      let last: { pattern: string; value: Value | undefined; match: Matcher } | undefined;
      return perRow(returns, (text: string, pattern: string, value?: Value) => {
        if (last?.pattern !== pattern || last.value !== value) {
          const match = prepareOr(
            pattern,
            value,
            (clause) => new DataError('INVALID_VALUE', `${name}() ${clause}.`),
          );
          last = { pattern, value, match };
        }
        return last.match(text);
      });
    },
  );
  return {
    ...definition,
    resolve(site) {
      const call = definition.resolve(site);
      const constants = call.kind === 'call' ? call.args.slice(1).map(constantOf) : [];
      if (constants.every((value) => value !== undefined && value !== null)) {
        prepareOr(constants[0] as string, constants[1], (clause) => site.invalid(clause));
      }
      return call;
    },
  };
}

function firstMatch(regExp: RegExp, text: string): RegExpExecArray | null {
  regExp.lastIndex = 0;
  return regExp.exec(text);
}

/** As `matchAll`, which would copy the expression for each row. */
function allMatches(regExp: RegExp, text: string): RegExpExecArray[] {
  const matches: RegExpExecArray[] = [];
  for (let match = firstMatch(regExp, text); match; match = regExp.exec(text)) {
    matches.push(match);
    if (match[0] === '') regExp.lastIndex += (text.codePointAt(match.index) ?? 0) > 0xffff ? 2 : 1;
  }
  return matches;
}

function checkGroup(regExp: RegExp, group: number): void {
  if (group < 0 || group > countGroups(regExp))
    throw new SyntaxError(`it has no group ${group}; the whole match is group 0`);
}

const extract: Prepare = (regExp, group: number) => {
  checkGroup(regExp, group);
  return (text) => firstMatch(regExp, text)?.[group] ?? '';
};

const extractAll: Prepare = (regExp, group: number) => {
  checkGroup(regExp, group);
  return (text) => allMatches(regExp, text).map((match) => match[group] ?? '');
};

const replace: Prepare = (regExp, replacement: string) => {
  const expand = compileReplacement(replacement, regExp);
  return (text) => {
    let result = '';
    let end = 0;
    for (const match of allMatches(regExp, text)) {
      result += text.slice(end, match.index) + expand(match);
      end = match.index + match[0].length;
    }
    return result + text.slice(end);
  };
};

/** With a positive limit, the last part holds the rest. An empty pattern gives the characters. */
const split: Prepare = (regExp, limit: number) => (text) => {
  const parts: string[] = [];
  let end = 0;
  for (const { 0: separator, index } of allMatches(regExp, text)) {
    if (parts.length === limit - 1) break;
    const isAtEdge = index === 0 || (index === text.length && regExp.source === '(?:)');
    if (separator === '' && isAtEdge) continue;
    parts.push(text.slice(end, index));
    end = index + separator.length;
  }
  return [...parts, text.slice(end)];
};

export const REGEXP_FUNCTIONS: Definitions = {
  rlike: withRegExp(BOOLEAN, (regExp) => (text) => firstMatch(regExp, text) !== null),
  regexpExtract: withRegExp(STRING, extract, { type: INT32, default: 1 }),
  regexpExtractAll: withRegExp(STRINGS, extractAll, { type: INT32, default: 1 }),
  regexpReplace: withRegExp(STRING, replace, { type: STRING }),
  split: withRegExp(STRINGS, split, { type: INT32, default: -1 }),
};
