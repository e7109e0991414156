// From the surveys of a file's columns to a type and a spelling for each.
import {
  type DataType,
  INT64,
  NULL,
  STRING,
  isInteger,
  isNumeric,
} from '../../../engine/plan/types.js';
import { ambiguousDates } from '../columns.js';
import type { CsvColumn, Spelling } from '../layout.js';
import type { CsvOptions } from '../options.js';
import type { ColumnSurvey } from './survey.js';

export interface Conclusion extends Pick<CsvColumn, 'spelling' | 'ambiguousDate'> {
  readonly type: DataType;
}

export interface Circumstances {
  readonly path: string;
  readonly delimiter: string;
  readonly sawAll: boolean;
  readonly options: CsvOptions;
  warn(message: string): void;
}

const ID_NAME = /(^|[^a-z])(id|ID|Id)$|[a-z]I[dD]$/;

export function isTemporal({ kind }: DataType): boolean {
  return kind === 'date' || kind === 'timestamp';
}

/** The one spelling that the columns of a kind have proved, if they agree. */
function provedBy<Key extends keyof Spelling>(
  surveys: readonly ColumnSurvey[],
  isOfKind: (type: DataType) => boolean,
  key: Key,
): Spelling[Key] | undefined {
  const settled = surveys.filter(
    ({ styles }) => styles.length === 1 && isOfKind(styles[0]!.types[0]!),
  );
  const proved = new Set(settled.map(({ styles }) => styles[0]!.spelling[key]));
  return proved.size === 1 ? [...proved][0] : undefined;
}

/** A column that proves no spelling itself takes the one that the rest of the file proves. */
export function conclude(
  surveys: readonly ColumnSurvey[],
  circumstances: Circumstances,
): Conclusion[] {
  const { options, delimiter } = circumstances;
  const provedMark = provedBy(surveys, isNumeric, 'decimalMark');
  // In a file of commas, one column of "1,2" says too little about the others.
  const isTooWeak = provedMark === ',' && delimiter === ',';
  const decimalMark = options.decimalMark ?? (isTooWeak ? undefined : provedMark);
  const dateOrder = options.dateOrder ?? provedBy(surveys, isTemporal, 'dateOrder');
  const shared = { decimalMark, dateOrder, groupsThousands: decimalMark !== undefined };
  return surveys.map((survey) => concludeOne(survey, shared, circumstances));
}

function concludeOne(
  survey: ColumnSurvey,
  shared: Spelling,
  circumstances: Circumstances,
): Conclusion {
  const { declared, styles, name, disputed } = survey;
  const { path, delimiter, sawAll, warn } = circumstances;
  if (declared && isInteger(declared) && delimiter === ',') {
    return { type: declared, spelling: { ...shared, groupsThousands: true } };
  }
  if (declared && styles.length === 0) return { type: declared, spelling: shared };
  if (!declared && (styles.length === 0 || !survey.hasValues)) {
    if (survey.misfit !== undefined) {
      const example = JSON.stringify(survey.misfit.slice(0, 60));
      warn(
        `In ${path}, column "${name}" is read as text because of a few values such as ${example}.`,
      );
    }
    // The null type gives way to any other when the files of a table are merged.
    return { type: sawAll && !survey.hasText ? NULL : STRING, spelling: shared };
  }
  const style =
    styles.find(({ spelling }) => spelling.decimalMark === shared.decimalMark) ?? styles[0]!;
  // Keeping the type of an id makes the reader refuse the rounded ones, by name.
  const type = survey.hasRoundedId && ID_NAME.test(name) ? INT64 : style.types[0]!;
  if (styles.length === 1) return { type, spelling: style.spelling };
  const isSettled = (isTemporal(type) ? shared.dateOrder : shared.decimalMark) !== undefined;
  if (disputed === undefined || isSettled) return { type, spelling: shared };

  if (isTemporal(type)) {
    if (declared) return { type, ambiguousDate: disputed };
    warn(`In ${path}, ${ambiguousDates(name, disputed)} Until then it is read as text.`);
    return { type: STRING };
  }
  const doubt = `In ${path}, "${disputed}" in column "${name}" could be a fraction or thousands`;
  if (!disputed.includes(',')) {
    if (delimiter === ';')
      warn(`${doubt}, and was read as a fraction. If that is wrong, set the decimalMark option.`);
    return { type };
  }
  if (!declared) warn(`${doubt}, so the column is read as text. Set the decimalMark option.`);
  return { type: declared ?? STRING };
}
