import { QueryError } from '../../engine/errors.js';
import { MAX_JSON_DEPTH } from '../../engine/kernels/json-layout.js';
import { suggestName } from '../../engine/plan/names.js';
import {
  type DataType,
  MAX_DECIMAL_PRECISION,
  STRING,
  type SimpleKind,
  decimalType,
} from '../../engine/plan/types.js';
import {
  type DeclaredField,
  type DeclaredSchema,
  type DeclaredType,
  decimalFault,
  placeIn,
  schemaOfFields,
  structOfFields,
} from './declared.js';

/** Types with no counterpart here are kept as their text, so that nothing is lost. */
const SIMPLE_TYPES = new Map<string, SimpleKind>([
  ['STRING', 'string'],
  ['BYTES', 'binary'],
  ['INTEGER', 'int64'],
  ['INT64', 'int64'],
  ['FLOAT', 'float64'],
  ['FLOAT64', 'float64'],
  ['BOOLEAN', 'boolean'],
  ['BOOL', 'boolean'],
  ['TIMESTAMP', 'timestamp'],
  ['DATETIME', 'timestamp'],
  ['DATE', 'date'],
  ['TIME', 'string'],
  ['GEOGRAPHY', 'string'],
  ['JSON', 'string'],
  ['RANGE', 'string'],
  ['INTERVAL', 'string'],
]);

const TYPE_NAMES = [...SIMPLE_TYPES.keys(), 'NUMERIC', 'BIGNUMERIC', 'RECORD', 'STRUCT'];
const MODES = ['NULLABLE', 'REQUIRED', 'REPEATED'];
const DEFAULT_NUMERIC = decimalType(38, 9);

type JsonObject = Readonly<Record<string, unknown>>;

/** The file being read, and the names of the records that hold the current field. */
interface Place {
  readonly file: string | undefined;
  readonly path: readonly string[];
}

/** Reads the text of a BigQuery schema file. */
export function parseBigQuerySchema(text: string, file?: string): DeclaredSchema {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (cause) {
    const [reason, offset] = (cause as Error).message.split(/ (?:in JSON )?at position (\d+)/);
    const place = offset ? placeIn(text, Number(offset)) : undefined;
    const where = place ? ` at ${place.words}` : '';
    const message = `${subject(file)} is not valid JSON${where}: ${reason}.`;
    throw new QueryError('INVALID_ARGUMENT', message, { file, line: place?.line, cause });
  }
  return bigQuerySchema(json, file);
}

/** Takes a list of fields, or a table's `schema` or whole description, which hold such a list. */
export function bigQuerySchema(json: unknown, file?: string): DeclaredSchema {
  const schema = isObject(json) ? (json.schema ?? json) : json;
  return schemaOfFields(readFields(isObject(schema) ? schema.fields : schema, { file, path: [] }));
}

function readFields(list: unknown, place: Place): DeclaredField[] {
  if (!Array.isArray(list) || list.length === 0) {
    const example = '[{"name": "id", "type": "INTEGER"}]';
    throw fault(place, `it needs a list of one or more "fields", such as ${example}.`);
  }
  if (place.path.length >= MAX_JSON_DEPTH) {
    throw fault(place, `records nest at most ${MAX_JSON_DEPTH} deep.`);
  }
  const names = new Set<string>();
  return list.map((entry: unknown, index) => {
    if (!isObject(entry) || typeof entry.name !== 'string' || entry.name === '') {
      throw fault(place, `field number ${index + 1} has no "name".`);
    }
    const { name } = entry;
    // BigQuery tells names apart without regard to case.
    if (names.has(name.toLowerCase())) throw fault(place, `"${name}" is declared twice.`);
    names.add(name.toLowerCase());
    return readField(name, entry, { ...place, path: [...place.path, name] });
  });
}

function readField(name: string, entry: JsonObject, place: Place): DeclaredField {
  const mode = keyword(entry.mode || 'NULLABLE', 'mode', place);
  if (!MODES.includes(mode)) {
    throw fault(place, `"${mode}" is not a mode. ${suggestName(mode, MODES)}`);
  }
  const { type, required } = readType(entry, place);
  return {
    name,
    isRequired: mode === 'REQUIRED',
    type: mode === 'REPEATED' ? { kind: 'list', item: type } : type,
    required,
  };
}

function readType(entry: JsonObject, place: Place): DeclaredType {
  const name = keyword(entry.type, 'type', place);
  const kind = SIMPLE_TYPES.get(name);
  if (kind) return { type: { kind }, required: [] };
  switch (name) {
    case 'RECORD':
    case 'STRUCT':
      return structOfFields(readFields(entry.fields, place));
    case 'NUMERIC':
    case 'DECIMAL':
      return { type: readDecimal(entry, place) ?? DEFAULT_NUMERIC, required: [] };
    case 'BIGNUMERIC':
    case 'BIGDECIMAL': {
      const isTooWide = Number(entry.precision) > MAX_DECIMAL_PRECISION;
      return { type: isTooWide ? STRING : (readDecimal(entry, place) ?? STRING), required: [] };
    }
    default:
      throw fault(place, `"${name}" is not a type. ${suggestName(name, TYPE_NAMES)}`);
  }
}

function readDecimal(entry: JsonObject, place: Place): DataType | undefined {
  if ((entry.precision ?? entry.scale ?? null) === null) return undefined;
  // The service itself gives these numbers as strings.
  const digits = [entry.precision, entry.scale ?? 0].map(String);
  if (!digits.every((text) => /^\d+$/.test(text))) {
    throw fault(place, '"precision" and "scale" must be whole numbers.');
  }
  const [precision, scale] = digits.map(Number) as [number, number];
  const reason = decimalFault(precision, scale);
  if (reason) throw fault(place, `${reason}.`);
  return decimalType(precision, scale);
}

function keyword(value: unknown, property: string, place: Place): string {
  if (typeof value !== 'string') throw fault(place, `it needs a "${property}" that is a string.`);
  return value.trim().toUpperCase();
}

function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function subject(file: string | undefined): string {
  return file ? `The schema in ${file}` : 'The schema';
}

function fault({ file, path }: Place, sentence: string): QueryError {
  const column = path.length > 0 ? path.join('.') : undefined;
  const message = `${subject(file)} is wrong${column ? ` at the field "${column}"` : ''}: ${sentence}`;
  return new QueryError('INVALID_ARGUMENT', message, { file, column });
}
