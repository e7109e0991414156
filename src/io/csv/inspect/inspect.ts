import { InputError } from '../../../engine/errors.js';
import { namesOf } from '../../../engine/plan/names.js';
import { type DataType, type Schema, isInteger, isNumeric } from '../../../engine/plan/types.js';
import type { ReadableFile } from '../../storage/store.js';
import type { InspectContext, Inspection } from '../../table/format.js';
import type { CsvLayout } from '../layout.js';
import { type CsvOptions, checkCsvOptions } from '../options.js';
import { conclude, isTemporal } from './conclusions.js';
import { warnOfNullWords, warnOfTotal } from './doubts.js';
import { findFields } from './names.js';
import { surveyFile } from './sampling.js';
import { type Outline, outlineFile } from './shape.js';
import { ColumnSurvey } from './survey.js';

/** Finds how a file is written and which columns it has, from a sample. */
export async function inspectCsv(
  file: ReadableFile,
  options: CsvOptions,
  context: InspectContext,
): Promise<Inspection<CsvLayout>> {
  checkCsvOptions(options);
  const { declared, required = [], warn } = context;
  const outline = await outlineFile(file, options, context);
  const { shape, names } = outline;
  const isInferred = !declared;
  if (names.length === 0)
    return { schema: [], layout: { ...shape, columns: [], isInferred, required } };

  const surveys = declared
    ? declaredColumns(file.path, declared, outline, options)
    : names.map((name, field) => new ColumnSurvey(name, field, undefined, options));
  const sawAll = await surveyFile(file, outline, surveys, options);
  const { delimiter } = shape.dialect;
  const conclusions = conclude(surveys, { path: file.path, delimiter, sawAll, options, warn });

  const schema = surveys.map(({ name }, index) => ({ name, type: conclusions[index]!.type }));
  const columns = surveys.map(({ name, field }, index) => {
    const { spelling, ambiguousDate } = conclusions[index]!;
    return { name, field, spelling, ambiguousDate };
  });
  const textColumns = columns.filter((_, index) => schema[index]!.type.kind === 'string');
  if (!options.nullValues) warnOfNullWords(file.path, textColumns, outline, warn);
  if (textColumns.some(({ field }) => field === 0) || isInferred)
    await warnOfTotal(file, outline, warn);
  return {
    schema,
    allNames: names,
    inferred: isInferred,
    layout: { ...shape, columns, isInferred, required },
  };
}

/** An integer shows nothing: 1.234 in it may be a thousand and more, or just a bad value. */
function showsSpelling(type: DataType): boolean {
  return isTemporal(type) || (isNumeric(type) && !isInteger(type));
}

function declaredColumns(
  file: string,
  declared: Schema,
  outline: Outline,
  options: CsvOptions,
): ColumnSurvey[] {
  const fields = findFields(outline.names, namesOf(declared));
  const taken = new Set(fields);
  const others = (outline.header ?? []).flatMap((name, field) =>
    taken.has(field) ? [] : [{ name, field }],
  );
  return declared.flatMap(({ name, type }, index) => {
    const field = fields[index];
    if (field === undefined) return [];
    const twins = others.filter((other) => other.name === outline.header![field]);
    const differs = ({ field: twin }: { field: number }): boolean =>
      outline.firstRows.some(({ cells }) => cells[twin] !== cells[field]);
    if (twins.some(differs)) throw twoColumns(file, name);
    const survey = new ColumnSurvey(name, field, type, options);
    if (!showsSpelling(type)) survey.styles = [];
    return [survey];
  });
}

function twoColumns(file: string, column: string): InputError {
  return new InputError(
    'INPUT_AMBIGUOUS',
    `${file} has two columns named "${column}", and they differ. Rename one, or name all columns ` +
      'with the columnNames option, with the header option false and the skipRows option 1.',
    { file, column },
  );
}
