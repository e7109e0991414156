import { InputError } from '../../engine/errors.js';
import { quotation } from '../../engine/json/faults.js';
import type { FieldPath } from '../../engine/json/field-path.js';
import { JsonParser, bytesOfRow } from '../../engine/json/parser.js';
import { JsonSurvey, MAX_SURVEYED_FIELDS } from '../../engine/json/survey.js';
import { kernels } from '../../engine/kernels/kernels.js';
import { Arena, withArena } from '../../engine/memory/arena.js';
import { namesOf, suggestName } from '../../engine/plan/names.js';
import { NULL, STRING, type Schema } from '../../engine/plan/types.js';
import type { ReadableFile } from '../storage/store.js';
import type { InspectContext, Inspection } from '../table/format.js';
import type { TextForm } from '../text/form.js';
import { sampleText } from '../text/sample.js';
import { DEFAULT_MAX_RECORD_BYTES, type TextRange, type TextSource } from '../text/window.js';
import { type JsonOptions, checkJsonOptions } from './options.js';
import { type Records, looksMultiline, readRecords } from './records.js';

export interface JsonLayout {
  readonly form: TextForm;
  readonly isMultiline: boolean;
  /** Every column that was declared or inferred. */
  readonly schema: Schema;
  readonly isInferred: boolean;
  readonly required: readonly FieldPath[];
}

const DEFAULT_SAMPLE_BYTES = 4 << 20;
/** New fields tend to come late in a file, so JSON Lines are sampled from start to end. */
const SAMPLED_RANGES = 8;
/** Few enough to hold the main thread only briefly. */
const SURVEYED_ROWS = 1024;
const MAX_COLUMNS = 10_000;

/** What a sample of a file's rows shows. */
interface Sample {
  readonly schema: Schema;
  readonly isBlank: boolean;
  readonly isWhole: boolean;
}

export async function inspectJson(
  file: ReadableFile,
  options: JsonOptions,
  { declared, required = [], warn }: InspectContext,
): Promise<Inspection<JsonLayout>> {
  checkJsonOptions(options);
  const { sampleBytes = DEFAULT_SAMPLE_BYTES, maxRecordBytes = DEFAULT_MAX_RECORD_BYTES } = options;
  const start = await sampleText(file, options.encoding, warn);
  const { form } = start;
  const isMultiline = options.multiline ?? looksMultiline(start);
  const source = { file, form, maxRecordBytes, warn };
  const sample = await takeSample(source, isMultiline, sampleBytes, declared);

  const schema = declared ?? sample.schema;
  const layout = { form, isMultiline, schema, isInferred: !declared, required };
  if (sample.isBlank) return { schema: [], layout };
  const allNames = namesOf(sample.schema);
  if (!declared) return { schema, allNames, inferred: true, layout };

  // Any row may leave a field out, so only the whole of a file's objects shows that it lacks one.
  const absent = absentFields(declared, allNames).filter(
    ({ name }) => allNames.length > 0 && !required.some(([first]) => first === name),
  );
  if (sample.isWhole) {
    return { schema: declared.filter((field) => !absent.includes(field)), allNames, layout };
  }
  for (const { name } of absent) {
    warn(`No sampled row of ${file.path} has the field "${name}". ${suggestName(name, allNames)}`);
  }
  return { schema, allNames, layout };
}

/** The parser ignores the case of ASCII letters only. */
function absentFields(declared: Schema, names: readonly string[]): Schema {
  const fold = (name: string): string => name.replace(/[A-Z]+/g, (run) => run.toLowerCase());
  const present = new Set(names.map(fold));
  return declared.filter(({ name }) => !present.has(fold(name)));
}

/** With declared columns it stops once it has met them all, and leaves faults to the reader. */
async function takeSample(
  source: TextSource,
  isMultiline: boolean,
  sampleBytes: number,
  declared: Schema | undefined,
): Promise<Sample> {
  const { file, form } = source;
  const isSpread = form.isSplittable && !isMultiline && file.size > sampleBytes;
  const ranges = isSpread ? spreadRanges(file.size, sampleBytes) : [undefined];
  const arena = new Arena();
  try {
    const survey = new JsonSurvey(arena);
    let bytes = 0;
    let noObjects: InputError | undefined;
    let hasObjects = false;
    const sample = (isWhole: boolean): Sample => {
      // A later row may bring any value for a field that was always null, and a string takes any.
      const schema = survey.schema(isWhole ? NULL : STRING);
      if (!declared && !hasObjects && noObjects) throw noObjects;
      if (!declared && schema.length > MAX_COLUMNS) throw tooManyFields(file.path);
      return { schema, isWhole, isBlank: isWhole && bytes === 0 };
    };

    for (const range of ranges) {
      for await (const records of readRecords({ ...source, range }, isMultiline, SURVEYED_ROWS)) {
        const { values, length } = records.texts;
        if (!range && bytes >= sampleBytes) return sample(false);
        bytes += kernels.totalLength(values, length);
        hasObjects ||= kernels.countJsonObjectBytes(values, length) > 0;
        if (!hasObjects) noObjects ??= await noObjectsError(records);
        const hasRoom = survey.add(records.texts);
        if (!hasRoom && !declared) throw tooManyFields(file.path);
        const hasAll = declared && !absentFields(declared, namesOf(survey.schema(NULL))).length;
        if (hasAll || !hasRoom) return sample(false);
      }
    }
    return sample(!isSpread);
  } finally {
    arena.release();
  }
}

function spreadRanges(fileSize: number, sampleBytes: number): TextRange[] {
  const length = Math.ceil(sampleBytes / SAMPLED_RANGES);
  return Array.from({ length: SAMPLED_RANGES }, (_, index) => {
    const from = Math.floor(((fileSize - length) * index) / (SAMPLED_RANGES - 1));
    return { from, to: from + length };
  });
}

/** Explains by the first of some rows, none of which is an object. */
async function noObjectsError({ texts, window }: Records): Promise<InputError> {
  const parser = new JsonParser(
    { kind: 'struct', fields: [] },
    { timeZone: 'UTC', required: [[]] },
  );
  const { reason } = withArena((arena) => parser.parse(texts, arena).faults.get(0)!());
  const text = bytesOfRow(texts, 0);
  const line = await window.lineAt(text.byteOffset);
  const file = window.source.file.path;
  return new InputError(
    'INPUT_UNREADABLE',
    `${file} has no JSON objects to take columns from. Line ${line} has ` +
      `${quotation(text.toString())}, where ${reason}. Give JSON Lines or an array of objects.`,
    { file, line },
  );
}

function tooManyFields(file: string): InputError {
  return new InputError(
    'LIMIT_EXCEEDED',
    `${file} has more than ${MAX_COLUMNS} columns, or ${MAX_SURVEYED_FIELDS} fields in all. ` +
      'Give a schema with the fields that you need, and with a map for an object whose keys are data.',
    { file },
  );
}
