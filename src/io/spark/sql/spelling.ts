// Names, text and types as Spark SQL spells them.
import type { DataType, SimpleKind } from '../../../engine/plan/types.js';

export function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/** What ends a string, cannot be seen, or starts a variable that Spark would substitute. */
const NEEDS_ESCAPE = /['\\\p{Cc}\p{Cs}\u2028\u2029]|(?<=\$)\{/gu;

export function quoteText(text: string): string {
  const escaped = text.replace(NEEDS_ESCAPE, (character) => {
    if (character === "'" || character === '\\') return `\\${character}`;
    // Half of a surrogate pair has no UTF-8 form, and the engine stores U+FFFD for it.
    if (/\p{Cs}/u.test(character)) return '\ufffd';
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
  return `'${escaped}'`;
}

const SIMPLE_TYPES: Readonly<Record<SimpleKind, string>> = {
  null: 'VOID',
  boolean: 'BOOLEAN',
  int8: 'TINYINT',
  int16: 'SMALLINT',
  int32: 'INT',
  int64: 'BIGINT',
  float32: 'FLOAT',
  float64: 'DOUBLE',
  string: 'STRING',
  binary: 'BINARY',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
};

export function sparkType(type: DataType): string {
  switch (type.kind) {
    case 'decimal':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'struct':
      return `STRUCT<${type.fields.map((field) => `${quoteName(field.name)}: ${sparkType(field.type)}`).join(', ')}>`;
    case 'list':
      return `ARRAY<${sparkType(type.item)}>`;
    case 'map':
      return `MAP<${sparkType(type.key)}, ${sparkType(type.value)}>`;
    default:
      return SIMPLE_TYPES[type.kind];
  }
}
