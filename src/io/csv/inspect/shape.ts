// A file's encoding, dialect, header and column names, from its first bytes.
import { InputError } from '../../../engine/errors.js';
import { namesOf } from '../../../engine/plan/names.js';
import type { ReadableFile } from '../../storage/store.js';
import type { InspectContext } from '../../table/format.js';
import { CARRIAGE_RETURN, LINE_FEED } from '../../text/form.js';
import { SAMPLE_BYTES, type TextSample, sampleText } from '../../text/sample.js';
import { wholeLinesLength } from '../../text/stream.js';
import { DEFAULT_MAX_RECORD_BYTES, recordTooLong } from '../../text/window.js';
import { MAX_COLUMNS, type Shape } from '../layout.js';
import type { CsvOptions } from '../options.js';
import { tooManyFields } from '../records.js';
import { type Reading, detectDialect } from './dialect.js';
import type { HeadRow } from './head.js';
import { type KnownNames, startsWithHeader } from './header.js';
import { distinctNames, looseName } from './names.js';

export interface Outline {
  readonly shape: Shape;
  /** Its head ends with a whole line. */
  readonly sample: TextSample;
  /** One for each field, all different. There are none in a blank file. */
  readonly names: readonly string[];
  /** The names as they are written, if there is a header. */
  readonly header: readonly string[] | undefined;
  readonly firstRows: readonly HeadRow[];
}

/** Excel's way to name the delimiter. */
const SEP_LINE = /^"?sep=([^\r\n\x80-\xff])"?[,;\t|]*(?:\r\n?|\n|$)/i;

/** A second row helps detection, but is not worth the memory if it is this long. */
const LARGEST_FOR_SECOND_ROW = 2 << 20;

interface Head extends Reading {
  readonly sample: TextSample;
  /** Where in the sample the offsets of the rows count from. */
  readonly offset: number;
}

export async function outlineFile(
  file: ReadableFile,
  options: CsvOptions,
  context: InspectContext,
): Promise<Outline> {
  const declared = context.declared && namesOf(context.declared);
  const known = new Set([...(declared ?? []), ...(options.columnNames ?? [])].map(looseName));
  const { sample, offset, dialect, rows, titles } = await readHead(file, known, options, context);
  const first = rows?.[0];
  const firstLine = (): number =>
    sample.head.toString('latin1', 0, offset + (first?.start ?? 0)).split(/\r\n?|\n/).length;
  if (!rows || (first && first.width > MAX_COLUMNS)) throw tooManyFields(file.path, firstLine());
  if (!first && !sample.isWhole) throw recordTooLong(file.path, firstLine(), limitOf(options));

  const hasHeader = first ? startsWithHeader(rows, known, options) : options.header !== false;
  const isUnclosed = !first && /[^\0- ",;|]/.test(sample.head.toString('latin1', offset));
  if (hasHeader && (isUnclosed || first?.isMalformed)) throw badHeader(file.path, firstLine());
  if (titles > 0) {
    context.warn(
      `The header of ${file.path} is on line ${firstLine()}, and the lines above it were skipped. If that is wrong, set the skipRows option.`,
    );
  }
  const header = hasHeader ? (first?.cells ?? []) : undefined;
  const given = options.columnNames ?? declared;
  if (!hasHeader && !given && options.header === undefined) {
    context.warn(
      `${file.path} seems to have no header, so its columns are _c0, _c1 and so on. If it has one, set the header option.`,
    );
  }
  const names = distinctNames(header ?? given ?? new Array<string>(first?.width ?? 0).fill(''));
  const dataStart = offset + (hasHeader ? (first?.end ?? 0) : 0);
  const shape = { form: sample.form, dialect, dataStart, width: names.length };
  return { shape, sample, names, header, firstRows: rows.slice(Number(hasHeader)) };
}

function badHeader(file: string, line: number): InputError {
  return new InputError(
    'BAD_ROW',
    `The header on line ${line} of ${file} has a quote that is misplaced or never closed. ` +
      'Mend it, or set the quote or skipRows option.',
    { file, line },
  );
}

function limitOf(options: CsvOptions): number {
  return options.maxRecordBytes ?? DEFAULT_MAX_RECORD_BYTES;
}

/** Takes a larger sample for as long as it holds too few records to tell anything. */
async function readHead(
  file: ReadableFile,
  known: KnownNames,
  options: CsvOptions,
  { warn }: InspectContext,
): Promise<Head> {
  for (let size = SAMPLE_BYTES; ; size = Math.min(size * 8, limitOf(options) + 1)) {
    const { form, head: all, isWhole } = await sampleText(file, options.encoding, warn, size);
    const head = isWhole ? all : all.subarray(0, wholeLinesLength(all));
    const [sepLine = '', named] = SEP_LINE.exec(head.toString('latin1', 0, 256)) ?? [];
    const offset = afterLines(head, sepLine.length, options.skipRows ?? 0);
    const delimiter = options.delimiter ?? named;
    const reading = detectDialect(head.subarray(offset), known, { ...options, delimiter });
    const wanted = size < LARGEST_FOR_SECOND_ROW ? 2 : 1;
    const isEnough = isWhole || !reading.rows || reading.rows.length >= wanted;
    if (!isEnough && size <= limitOf(options)) continue;
    return { ...reading, offset, sample: { form, head, isWhole } };
  }
}

function afterLines(text: Buffer, start: number, count: number): number {
  let at = start;
  for (let lines = 0; lines < count && at < text.length; at++) {
    const endsLine =
      text[at] === LINE_FEED || (text[at] === CARRIAGE_RETURN && text[at + 1] !== LINE_FEED);
    if (endsLine) lines++;
  }
  return at;
}
