import { QueryError } from '../../../../engine/errors.js';
import { type PathStep, parseJsonPath } from '../../../../engine/json/extract.js';
import { EVERY_INDEX } from '../../../../engine/kernels/json-layout.js';
import { type DataType, STRING, childTypes } from '../../../../engine/plan/types.js';
import { quoteText } from '../spelling.js';
import { cast, choose, eachChild, eachItem, fieldOf, invoke, isPresent } from '../syntax.js';
import { fromJson, parsedJson } from './from-json.js';
import type { Translation, Translations } from './translation.js';

function needsRespelling(type: DataType): boolean {
  if (type.kind === 'map' && type.key.kind !== 'string') return true;
  return type.kind === 'timestamp' || childTypes(type).some(needsRespelling);
}

/** The value with its timestamps and map keys as the text that the engine writes for them. */
function respelled(value: string, type: DataType): string {
  if (!needsRespelling(type)) return value;
  if (type.kind === 'timestamp') {
    const micros = invoke('unix_micros', value);
    const inUtc = invoke('timestampadd', 'MICROSECOND', micros, "TIMESTAMP_NTZ '1970-01-01'");
    return invoke('concat', invoke('replace', cast(inUtc, STRING), "' '", "'T'"), "'Z'");
  }
  if (type.kind !== 'map') return eachChild(value, type, respelled);
  const entry = (item: string): string =>
    invoke(
      'struct',
      cast(respelled(fieldOf(item, 'key'), type.key), STRING),
      respelled(fieldOf(item, 'value'), type.value),
    );
  return invoke('map_from_entries', eachItem(invoke('map_entries', value), entry));
}

/** Spark writes only nested values, so this writes a list of one and takes off its brackets. */
const toJson: Translation = ([value], { args, options }) => {
  const style = invoke('map', "'ignoreNullFields'", quoteText(String(options!.omitNulls)));
  const list = invoke('to_json', invoke('array', respelled(value!, args[0]!.type)), style);
  return choose(isPresent(value!), invoke('regexp_extract', list, quoteText('(?s)^.(.*).\\z')));
};

function pathSql(steps: readonly PathStep[]): string {
  const spelled = steps.map((step) => {
    if (typeof step === 'number') return `[${step}]`;
    if (/^[^'?]+$/.test(step) && step !== '*') return `['${step}']`;
    if (/^[^.[*\s][^.[]*$/.test(step)) return `.${step}`;
    const message = `Spark has no way to write the key ${JSON.stringify(step)} in a JSON path.`;
    throw new QueryError('UNSUPPORTED', message);
  });
  return quoteText(`$${spelled.join('')}`);
}

/** A list of the variants at a path. */
function matches(variant: string, steps: readonly PathStep[]): string {
  const every = steps.indexOf(EVERY_INDEX);
  if (every < 0) {
    const found = invoke('try_variant_get', variant, pathSql(steps), "'VARIANT'");
    return invoke('filter', invoke('array', found), 'item -> item IS NOT NULL');
  }
  const items = invoke(
    'try_variant_get',
    variant,
    pathSql(steps.slice(0, every)),
    "'ARRAY<VARIANT>'",
  );
  const inner = eachItem(items, (item) => matches(item, steps.slice(every + 1)));
  return invoke('coalesce', invoke('flatten', inner), 'array()');
}

const jsonExtract: Translation = ([given], { args, options }) => {
  const text = args[0]!.type.kind === 'string' ? given! : cast(given!, STRING);
  const steps = parseJsonPath(options!.path as string);
  const found = matches(parsedJson(text), steps);
  // Spark's own [*] gives no array for a single match.
  if (steps.includes(EVERY_INDEX)) return invoke('nullif', invoke('to_json', found), "'[]'");
  return cast(invoke('get', found, '0'), STRING);
};

export const JSON_TRANSLATIONS: Translations = {
  fromJson: fromJson(false),
  tryFromJson: fromJson(true),
  toJson,
  jsonExtract,
};
