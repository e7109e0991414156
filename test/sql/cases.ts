// Reads the `.sql` files of this folder, which run on Heddle and on Spark. Blank lines separate:
//
//   CREATE TEMP VIEW …;           statements for the rest of the file
//
//   -- what the case shows
//   SELECT …
//   ----                          or "---- differs from Spark"
//   name type | name type         or "error: some words of the message"
//   value | value                 in order only if the query's last line starts with ORDER BY
//
//   > expression => type value    one on each line; may end with "  (Spark: its answer)"
import { readFileSync, readdirSync } from 'node:fs';
import { col } from '../../src/api.js';
import { parseType } from '../../src/engine/frame/type-spec.js';
import { hiveType } from '../../src/io/athena/statements.js';

export const FILES = readdirSync(import.meta.dirname)
  .filter((name) => name.endsWith('.sql'))
  .map((name) => ({ name, ...parse(readFileSync(`${import.meta.dirname}/${name}`, 'utf8')) }));

function parse(text) {
  const [setup, cases] = [[], []];
  for (const block of text.trim().split(/\n\n+/)) {
    const [, query, differs, expected] =
      /^(.*)\n----( differs from Spark)?\n?(.*)$/s.exec(block) ?? [];
    if (query) {
      const isOrdered = /(^|\n)ORDER BY.*$/.test(query);
      cases.push({
        title: query.split('\n')[0].replace('-- ', ''),
        query,
        expected,
        differs,
        isOrdered,
      });
    } else if (/^> /m.test(block)) {
      for (const [, title, expected, onSpark] of block.matchAll(
        /^> (.*?) => ?(.*?)(?: {2}\(Spark: (.*)\))?$/gm,
      )) {
        cases.push({ title, query: `SELECT ${title} AS it`, expected, onSpark, isValue: true });
      }
    } else if (block.endsWith(';')) setup.push(block);
    else throw new Error(`This is no case: ${block}`);
  }
  return { setup, cases };
}

/** A result as a case spells it. Its values have been cast to strings. */
export function spell({ isValue, isOrdered }, { names, types, rows, error }) {
  if (error !== undefined) return `error: ${error}`;
  const lines = rows.map((row) =>
    row.map((value) => (value === '' ? "''" : (value ?? 'NULL'))).join(' | '),
  );
  if (isValue) return `${types[0]} ${lines[0]}`;
  const header = names.map((name, index) => `${name} ${types[index]}`).join(' | ');
  return [header, ...(isOrdered ? lines : lines.sort())].join('\n');
}

export async function runOnHeddle(engine, setup, { query, isValue }) {
  try {
    const frame = engine.sql([...(isValue ? [] : setup), query].join('\n'));
    const schema = Object.entries(await frame.schema());
    const names = schema.map(([name]) => name);
    const texts = frame.select(() =>
      Object.fromEntries(names.map((name) => [name, col(name).cast('string')])),
    );
    const rows = (await texts.toArray()).map((row) => names.map((name) => row[name]));
    return {
      names,
      types: schema.map(([, type]) => hiveType(parseType(type), (name) => name)),
      rows,
    };
  } catch (error) {
    if (!error.code) throw error;
    return { error: error.message };
  }
}
