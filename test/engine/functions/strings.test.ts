import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { concat, concatWs, list, lit } from '../../../src/engine/frame/expressions/public.js';
import { expectAsDuckDb } from './against-duckdb.js';
import { FAILS, compute, expectOutcomes, outcomes, strict } from './evaluating.js';
import { between, sampleRows, words } from './samples.js';

const SCHEMA = { s: 'string', t: 'string', u: 'string', n: 'int32' };
const values = {
  s: fc.oneof(words(4), words(50), words(50, 'abB ')),
  t: words(2),
  u: words(3),
  n: between(-6, 20),
};

test.each([
  [(c) => c.s.length(), 'length(s)'],
  [(c) => c.s.byteLength(), 'strlen(s)'],
  [(c) => c.s.upper(), 'upper(s)'],
  [(c) => c.s.lower(), 'lower(s)'],
  [(c) => c.s.trim(), "trim(s, ' ')"],
  [(c) => c.s.ltrim(), "ltrim(s, ' ')"],
  [(c) => c.s.rtrim(), "rtrim(s, ' ')"],
  [(c) => c.s.trim(c.u), 'trim(s, u)'],
  [(c) => c.s.ltrim(c.u), 'ltrim(s, u)'],
  [(c) => c.s.rtrim(c.u), 'rtrim(s, u)'],
  [(c) => c.s.left(c.n.abs()), 'left(s, abs(n))'],
  [(c) => c.s.right(c.n.abs()), 'right(s, abs(n))'],
  [(c) => c.s.lpad(c.n, concat(c.t, '.')), "lpad(s, n, t || '.')"],
  [(c) => c.s.rpad(c.n), "rpad(s, n, ' ')"],
  [(c) => c.t.repeat(c.n), 'repeat(t, n)'],
  [(c) => c.s.reverse(), 'reverse(s)'],
  [(c) => c.s.startsWith(c.t), 'starts_with(s, t)'],
  [(c) => c.s.endsWith(c.t), 'ends_with(s, t)'],
  [(c) => c.s.contains(c.u), 'contains(s, u)'],
  [(c) => c.s.instr(c.u), 'instr(s, u)'],
  [(c) => c.s.replace(c.t, c.u), 'replace(s, t, u)'],
  [(c) => c.s.translate(c.u, c.t), 'translate(s, u, t)'],
  [(c) => concat(c.s, '-', c.t, c.n), "s || '-' || t || n"],
  [(c) => concatWs(c.t, c.u, c.s, null, c.u), 'concat_ws(t, u, s, null, u)'],
  [(c) => c.s.hex(), 'hex(s)'],
  [(c) => c.s.hex().unhex(), 'encode(s)'],
  [(c) => c.s.base64(), 'base64(encode(s))'],
  [(c) => c.s.base64().unbase64(), 'encode(s)'],
  [(c) => c.s.md5(), 'md5(s)'],
  [(c) => c.s.sha1(), 'sha1(s)'],
  [(c) => c.s.sha256(), 'sha256(s)'],
  [(c) => c.s.rlike('a+[b한]'), "regexp_matches(s, 'a+[b한]')"],
  [(c) => c.s.rlike(/^b.a/i), "regexp_matches(s, '^b.a', 'i')"],
  [(c) => c.s.regexpExtract('(a+)(.)', 2), "regexp_extract(s, '(a+)(.)', 2)"],
  [(c) => c.s.regexpExtractAll('a(.)'), "regexp_extract_all(s, 'a(.)', 1)"],
  [(c) => c.s.regexpReplace('(a)(.)', '$2-$1'), "regexp_replace(s, '(a)(.)', '\\2-\\1', 'g')"],
  [(c) => c.s.split('[ é]'), "regexp_split_to_array(s, '[ é]')"],
])('agrees with DuckDB (%#)', async (build, sql) => {
  await expectAsDuckDb(SCHEMA, build, sql, { values });
});

test('like and ilike agree with DuckDB', async () => {
  for (const letters of ['aab', 'aA😀é']) {
    const options = {
      values: { s: fc.oneof(words(4, letters), words(40, letters)), t: words(6, `${letters}%%%_`) },
    };
    await expectAsDuckDb({ s: 'string', t: 'string' }, (c) => c.s.like(c.t), 's like t', options);
    await expectAsDuckDb(
      { s: 'string', t: 'string' },
      (c) => c.s.like(concat('%', c.t, '%')),
      "s like '%' || t || '%'",
      options,
    );
    await expectAsDuckDb({ s: 'string', t: 'string' }, (c) => c.s.ilike(c.t), 's ilike t', options);
  }
});

test('like escapes its wildcards, and refuses a stray escape', () => {
  const rows = [
    ['50%', '50\\%'],
    ['500', '50\\%'],
    ['a\\', '_\\\\'],
    ['a\nb', 'a_b'],
    ['a', '\\a'],
    ['a', 'a\\'],
  ];
  expect(outcomes({ s: 'string', t: 'string' }, (c) => c.s.like(c.t), rows)).toEqual([
    true,
    false,
    true,
    true,
    FAILS,
    FAILS,
  ]);
  expect(compute(() => lit('a_\\').like('a!_\\', { escape: '!' }))).toBe(true);
  expect(() => compute(() => lit('a').like('\\a'))).toThrow(
    expect.objectContaining({ code: 'INVALID_ARGUMENT' }),
  );
});

test('substring counts characters from either end', () => {
  const schema = { s: 'string', at: 'int32', n: 'int32' };
  const numbers = fc.oneof(
    between(-8, 8),
    between(-60, 60),
    fc.constantFrom(2 ** 31 - 1, -(2 ** 31)),
  );
  const rows = sampleRows(schema, { at: numbers, n: numbers }, 300);
  expectOutcomes(
    schema,
    (c) => c.s.substring(c.at, c.n),
    rows,
    strict((s, at, n) => {
      const start = at < 0 ? [...s].length + at : Math.max(at - 1, 0);
      return [...s].filter((_, index) => index >= start && index < start + n).join('');
    }),
  );
  expect(compute(() => lit('한글').substring(-1))).toBe('글');
  expect(compute(() => lit(Uint8Array.of(0xc3, 0xa9, 3)).substring(2))).toEqual(
    Uint8Array.of(0xa9, 3),
  );
});

test('splitPart counts parts from either end', () => {
  const schema = { s: 'string', t: 'string', n: 'int32' };
  const rows = sampleRows(schema, { ...values, n: between(-2, 4) }, 300);
  expectOutcomes(
    schema,
    (c) => c.s.splitPart(c.t, c.n),
    rows,
    strict((s, t, n) => {
      const parts = t === '' ? [s] : s.split(t);
      return n === 0 ? FAILS : (parts[n > 0 ? n - 1 : parts.length + n] ?? '');
    }),
  );
});

test.each([
  [lit('straße').upper(), 'STRASSE'],
  [lit('@AZ[`az{').upper(), '@AZ[`AZ{'],
  [lit('@AZ[`az{').lower(), '@az[`az{'],
  [lit('hello wORLD-wide').initcap(), 'Hello World-wide'],
  [lit('\ta ').trim(), '\ta'],
  [lit('abc').right(-1), ''],
  [lit('hi').lpad(5, ''), 'hi'],
  [concatWs('-', 'a', list('b', null, 'c'), lit([], { list: 'string' }), 'd'), 'a-b-c-d'],
  [lit('a,b,,').split(','), ['a', 'b', '', '']],
  [lit('a,b,c').split(',', 2), ['a', 'b,c']],
  [lit('ab').split('x*'), ['a', 'b', '']],
  [lit('a😀').split(''), ['a', '😀']],
])('behaves as in Spark (%#)', (expression, expected) => {
  expect(compute(() => expression)).toEqual(expected);
});

test('text that cannot be decoded or made is an error', () => {
  expect(() => compute(() => lit('zz').unhex())).toThrow('"zz" is not hex.');
  expect(() => compute(() => lit('a*b=').unbase64())).toThrow('is not base64');
  expect(() => compute(() => lit('ab').repeat(2 ** 30))).toThrow('too long');
});

describe("regular expressions take Java's spellings", () => {
  test.each([
    ['(?i)^ABC$', 'abc', true],
    ['a\\-b\\_\\"', 'a-b_"', true],
    ['^[\\w-.]+@', 'a-b.c@', true],
    ['^\\Q1+1\\E$', '1+1', true],
    ['\\A\\p{Alpha}{2}\\p{Punct}\\z', 'ab[', true],
    ['^[\\p{Digit}\\s]+$', '1 2', true],
    ['a$', 'a\n', true],
    ['a\\z', 'a\n', false],
    ['\\s', '\u00a0', false],
    ['^\\S+$', '\u00a0😀', true],
    ['^\\p{L}}]$', '한}]', true],
  ])('%s on %j', (pattern, text, expected) => {
    expect(compute(() => lit(text).rlike(pattern))).toBe(expected);
  });

  test('in replacements', () => {
    expect(compute(() => lit('ab').regexpReplace('(?<x>a)', '\\$${x}$10$0'))).toBe('$aa0ab');
    expect(compute(() => lit('😀').regexpReplace('', '-'))).toBe('-😀-');
  });

  test('and a wrong one is refused before any row is read', () => {
    const refused = expect.objectContaining({ code: 'INVALID_ARGUMENT' });
    for (const pattern of ['(', 'a++', '[a-z&&[^b]]'])
      expect(() => compute(() => lit('').rlike(pattern))).toThrow(refused);
    expect(() => compute(() => lit('').regexpExtract('a'))).toThrow('it has no group 1');
    expect(() => compute(() => lit('').regexpReplace('a', '$'))).toThrow(refused);
    expect(outcomes({ t: 'string' }, (c) => lit('a').rlike(c.t), [['a'], ['('], ['b']])).toEqual([
      true,
      FAILS,
      false,
    ]);
  });
});
