// Spark's DDL for schemas:
//
//   fields = field { "," field }
//   field  = name [ ":" ] type { "NOT NULL" | "COMMENT" text }
//   type   = word [ "(" digits [ "," digits ] ")" ]
//          | "ARRAY<" type ">" | "MAP<" type "," type ">" | "STRUCT<" fields ">"
import { QueryError } from '../../engine/errors.js';
import { MAX_JSON_DEPTH } from '../../engine/kernels/json-layout.js';
import { suggestName } from '../../engine/plan/names.js';
import { SPARK_TYPE_NAMES } from '../../engine/plan/spark-type-names.js';
import { SIMPLE_KINDS, type SimpleKind, decimalType, isNested } from '../../engine/plan/types.js';
import {
  type DeclaredField,
  type DeclaredSchema,
  type DeclaredType,
  decimalFault,
  placeIn,
  schemaOfFields,
  structOfFields,
} from './declared.js';

/** Spark's names, then our own, so that a schema that we print can be read back. */
const SIMPLE_TYPES = new Map<string, SimpleKind>([
  ...SPARK_TYPE_NAMES,
  ...SIMPLE_KINDS.map((kind) => [kind, kind] as const),
]);

const TYPE_NAMES = [...SIMPLE_TYPES.keys(), 'decimal', 'varchar', 'array', 'map', 'struct'];

const BLANKS = /(?:\s|--.*)*/y;
const WORD = /[\p{L}\p{M}\p{N}_]+/uy;
const DIGITS = /\d+/y;
const QUOTED_NAME = /`(?:[^`]|``)*`/y;
const QUOTED_TEXT = /'(?:[^'\\]|\\[^]|'')*'|"(?:[^"\\]|\\[^]|"")*"/y;

/** Reads a schema such as ``id BIGINT NOT NULL, `Order date` DATE, tags ARRAY<STRING>``. */
export function parseDdl(text: string, file?: string): DeclaredSchema {
  return new DdlParser(text, file).schema();
}

class DdlParser {
  /** Always at the start of a token, or at the end. */
  private offset = 0;

  constructor(
    private readonly text: string,
    private readonly file: string | undefined,
  ) {
    this.advance(0);
  }

  schema(): DeclaredSchema {
    const isWrapped = this.take(/struct\s*</iy) !== undefined;
    const fields = this.fields(0);
    if (isWrapped) this.expect('>');
    if (this.offset < this.text.length) throw this.expected('a comma or the end');
    return schemaOfFields(fields);
  }

  private fields(depth: number): DeclaredField[] {
    const fields = new Map<string, DeclaredField>();
    do {
      const start = this.offset;
      const field = this.field(depth);
      if (fields.has(field.name)) throw this.fault(`"${field.name}" is declared twice.`, start);
      fields.set(field.name, field);
    } while (this.skip(','));
    return [...fields.values()];
  }

  private field(depth: number): DeclaredField {
    const name = this.take(QUOTED_NAME)?.slice(1, -1).replaceAll('``', '`') ?? this.take(WORD);
    if (name === undefined) {
      if (this.text[this.offset] === '`') throw this.fault('this back quote is never closed.');
      throw this.expected('a column name');
    }
    this.skip(':');
    const declared = this.type(depth);
    let isRequired = false;
    for (;;) {
      if (this.take(/not\s+null\b/iy)) isRequired = true;
      else if (!this.take(/comment\b/iy)) return { name, isRequired, ...declared };
      else if (!this.take(QUOTED_TEXT)) throw this.expected('a comment in quotes');
    }
  }

  private type(depth: number): DeclaredType {
    if (depth >= MAX_JSON_DEPTH) throw this.fault(`types nest at most ${MAX_JSON_DEPTH} deep.`);
    const start = this.offset;
    const word = this.take(WORD);
    if (word === undefined) throw this.expected('a type');
    const name = word.toLowerCase();
    const kind = SIMPLE_TYPES.get(name);
    if (kind) return { type: { kind }, required: [] };
    switch (name) {
      case 'decimal':
      case 'dec':
      case 'numeric':
        return this.decimal(start);
      case 'varchar':
      case 'char':
        if (this.skip('(')) this.closedBy(')', this.digits());
        return { type: { kind: 'string' }, required: [] };
      case 'array':
      case 'list': {
        this.expect('<');
        const { type: item, required } = this.closedBy('>', this.type(depth + 1));
        return { type: { kind: 'list', item }, required };
      }
      case 'map':
        return this.map(depth);
      case 'struct':
        this.expect('<');
        return structOfFields(this.closedBy('>', this.fields(depth + 1)));
      default: {
        const advice = `${suggestName(name, TYPE_NAMES)} A name with spaces needs back quotes.`;
        throw this.fault(`"${word}" is not a type. ${advice}`, start);
      }
    }
  }

  private decimal(start: number): DeclaredType {
    if (!this.skip('(')) return { type: decimalType(10, 0), required: [] };
    const precision = this.digits();
    const scale = this.closedBy(')', this.skip(',') ? this.digits() : 0);
    const fault = decimalFault(precision, scale);
    if (fault) throw this.fault(`${fault}.`, start);
    return { type: decimalType(precision, scale), required: [] };
  }

  private map(depth: number): DeclaredType {
    this.expect('<');
    const start = this.offset;
    const key = this.closedBy(',', this.type(depth + 1)).type;
    if (isNested(key)) throw this.fault(`the key of a map cannot be a ${key.kind}.`, start);
    const { type: value, required } = this.closedBy('>', this.type(depth + 1));
    return { type: { kind: 'map', key, value }, required };
  }

  private digits(): number {
    const digits = this.take(DIGITS);
    if (digits === undefined) throw this.expected('a number');
    return Number(digits);
  }

  private closedBy<Parsed>(symbol: string, parsed: Parsed): Parsed {
    this.expect(symbol);
    return parsed;
  }

  private expect(symbol: string): void {
    if (!this.skip(symbol)) throw this.expected(`"${symbol}"`);
  }

  private skip(symbol: string): boolean {
    const found = this.text[this.offset] === symbol;
    if (found) this.advance(1);
    return found;
  }

  private take(pattern: RegExp): string | undefined {
    const token = this.peek(pattern);
    if (token !== undefined) this.advance(token.length);
    return token;
  }

  private peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    return pattern.exec(this.text)?.[0];
  }

  private advance(length: number): void {
    this.offset += length;
    this.offset += this.peek(BLANKS)!.length;
  }

  private expected(what: string): QueryError {
    const token = this.peek(WORD) ?? this.peek(/[^]/uy);
    return this.fault(`expected ${what}, but found ${token ? `"${token}"` : 'the end'}.`);
  }

  private fault(sentence: string, offset: number = this.offset): QueryError {
    const { line, words } = placeIn(this.text, offset);
    const { file } = this;
    const message = `The schema${file ? ` in ${file}` : ''} is wrong at ${words}: ${sentence}`;
    return new QueryError('INVALID_ARGUMENT', message, file ? { file, line } : {});
  }
}
