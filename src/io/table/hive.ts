// Hive partitions: a folder named `column=value` gives that value to every row below it.
// Names and values are spelt as Spark spells them. Timestamps are in UTC.
import { Refusal } from '../../engine/columns/parse-text-rules.js';
import { parseOne } from '../../engine/columns/parse-text.js';
import { valueText } from '../../engine/functions/casts/value-text.js';
import type { Value } from '../../engine/plan/expressions.js';
import {
  DATE,
  type DataType,
  FLOAT64,
  INT32,
  INT64,
  STRING,
  TIMESTAMP,
  isNested,
} from '../../engine/plan/types.js';

const NULL_MARKER = '__HIVE_DEFAULT_PARTITION__';

/** One `column=value` folder, unescaped. */
export interface PartitionText {
  readonly name: string;
  readonly text: string | null;
}

export function canPartitionBy(type: DataType): boolean {
  return !isNested(type) && type.kind !== 'binary';
}

/**
 * The folder for one value, such as `month=10`. As in Spark, the empty string goes to the folder for
 * null and so reads back as null; a writer should warn of that.
 */
export function partitionFolder(name: string, value: Value, type: DataType): string {
  const text = value === null ? '' : valueText(type)(value);
  // Three spellings would be misread: a hidden name, a half-copied one, and the marker as a value.
  const key = escape(name).replace(/^\./, percentEncode);
  if (text === '') return `${key}=${NULL_MARKER}`;
  const isReserved = text === NULL_MARKER || text.endsWith('._COPYING_');
  return `${key}=${isReserved ? escape(text).replace(/_$/, percentEncode) : escape(text)}`;
}

/** The partitions that the folders of a path name, outermost first. Its last name is a file's. */
export function partitionsOf(relativePath: string): PartitionText[] {
  return relativePath
    .split('/')
    .slice(0, -1)
    .flatMap((folder) => parsePartitionFolder(folder) ?? []);
}

export function parsePartitionFolder(folder: string): PartitionText | undefined {
  const equals = folder.indexOf('=');
  if (equals < 1) return undefined;
  const raw = folder.slice(equals + 1);
  const text = raw === NULL_MARKER || raw === '' ? null : unescape(raw);
  return { name: unescape(folder.slice(0, equals)), text };
}

// eslint-disable-next-line no-control-regex
const ESCAPED = /[\x00-\x1f\x7f"#%'*/:=?\\{[\]^]/g;
const ESCAPED_ON_WINDOWS = /[ <>|]/g;

function percentEncode(character: string): string {
  return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

function escape(text: string): string {
  const escaped = text.replace(ESCAPED, percentEncode);
  if (process.platform !== 'win32') return escaped;
  return escaped.replace(ESCAPED_ON_WINDOWS, percentEncode);
}

/** Other tools escape non-ASCII text as UTF-8. Where the bytes are not that, each is a character. */
function unescape(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return Buffer.from(run.replaceAll('%', ''), 'hex').toString('latin1');
    }
  });
}

/** The value that a folder's text stands for, or `undefined` if the type does not hold it exactly. */
export function parsePartitionValue(text: string | null, type: DataType): Value | undefined {
  const mode = type.kind === 'decimal' ? 'inferred' : 'declared';
  const value = text === null ? null : parseOne(text, type, { mode, timeZone: 'UTC' });
  return value instanceof Refusal ? undefined : value;
}

/**
 * The first type that would write every one of the texts as it stands. So inference loses nothing:
 * `007` and `1.10` stay strings, and two folders never become one value.
 */
export function inferPartitionType(texts: Iterable<string | null>): DataType {
  const present = [...new Set(texts)].filter((text) => text !== null);
  const fits = (type: DataType): boolean =>
    present.every((text) => {
      const value = parsePartitionValue(text, type);
      return value !== undefined && valueText(type)(value) === text;
    });
  return (present.length > 0 && [INT32, INT64, FLOAT64, DATE, TIMESTAMP].find(fits)) || STRING;
}
