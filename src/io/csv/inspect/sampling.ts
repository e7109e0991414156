// Choosing the rows that the surveys see.
import { Arena } from '../../../engine/memory/arena.js';
import { Scope } from '../../../engine/memory/scope.js';
import type { ReadableFile } from '../../storage/store.js';
import type { TextForm } from '../../text/form.js';
import { DEFAULT_MAX_RECORD_BYTES, type TextRange, TextWindow } from '../../text/window.js';
import type { CsvOptions } from '../options.js';
import { RecordCursor } from '../records.js';
import { Scanner } from '../scanner.js';
import type { Outline } from './shape.js';
import type { ColumnSurvey } from './survey.js';

const DEFAULT_SAMPLE_BYTES = 1 << 20;
/** How far to look for a value that settles an ambiguous column. */
const SETTLING_BYTES = 64 << 20;
const PROBES = 8;
const PROBE_BYTES = 16 << 10;
const BATCH_ROWS = 256;
/** Few, because a style that is wrong fails slowly, and usually at once. */
const FIRST_BATCH_ROWS = 8;
const PLAIN_UTF8: TextForm = {
  isGzip: false,
  encoding: 'utf-8',
  markLength: 0,
  western: 'never',
  isSplittable: true,
};

/** Shows rows to the surveys. Returns whether they saw all of the file. */
export async function surveyFile(
  file: ReadableFile,
  outline: Outline,
  surveys: readonly ColumnSurvey[],
  options: CsvOptions,
): Promise<boolean> {
  const { shape, sample } = outline;
  const sampler = new Sampler(outline, surveys, options);
  // Nobody writes 1.234 for a thousand and more in a file of commas.
  const isInDoubt = (survey: ColumnSurvey): boolean =>
    survey.isAmbiguous &&
    !(shape.dialect.delimiter === ',' && /^[^,/]*\.\d{3}$/.test(survey.disputed!));
  try {
    const infers = surveys.some((survey) => !survey.declared);
    const bytes = options.sampleBytes ?? DEFAULT_SAMPLE_BYTES;
    if (sample.isWhole || !infers) {
      const sawAll = await sampler.readStart(
        inMemory(file.path, sample.head),
        PLAIN_UTF8,
        Infinity,
      );
      if (sample.isWhole) return sawAll;
    } else if (await sampler.readStart(file, shape.form, bytes)) return true;

    if (shape.form.isSplittable && (infers || surveys.some(isInDoubt))) await sampler.probe(file);
    if (!surveys.some(isInDoubt)) return false;
    return await sampler.readStart(file, shape.form, SETTLING_BYTES, isInDoubt);
  } finally {
    sampler.release();
  }
}

function inMemory(path: string, bytes: Buffer): ReadableFile {
  const read = async (target: Uint8Array, position: number): Promise<void> =>
    void bytes.copy(target, 0, position);
  return { path, size: bytes.length, read };
}

class Sampler {
  private readonly scope = new Scope();
  private readonly arena = new Arena(this.scope);
  private readonly scanner: Scanner;

  constructor(
    private readonly outline: Outline,
    private readonly surveys: readonly ColumnSurvey[],
    private readonly options: CsvOptions,
  ) {
    const { dialect, width } = outline.shape;
    this.scanner = new Scanner(dialect, width, options, BATCH_ROWS, this.scope);
  }

  /** Reads about `bytes` of rows, while some survey `needs` them. Returns whether that was all. */
  async readStart(
    file: ReadableFile,
    form: TextForm,
    bytes: number,
    needs: (survey: ColumnSurvey) => boolean = (survey) => survey.isOpen,
  ): Promise<boolean> {
    return this.withWindow(file, form, undefined, async (window) => {
      const { dialect, dataStart } = this.outline.shape;
      const records = new RecordCursor(window, dialect);
      await records.skipBytes(dataStart);
      for (let most = FIRST_BATCH_ROWS; records.bytesSplit < bytes; most = BATCH_ROWS) {
        if (!this.surveys.some(needs)) break;
        if (!(await records.next(this.scanner, most))) return true;
        this.observe();
      }
      return false;
    });
  }

  /** Looks at stretches spread over the file up to its end, since sorted data changes as it goes. */
  async probe(file: ReadableFile): Promise<void> {
    const { form, dataStart } = this.outline.shape;
    const ranges = Array.from({ length: PROBES }, (_, index) => {
      const to = Math.floor((file.size * (index + 1)) / PROBES);
      return { from: to - PROBE_BYTES, to };
    }).filter(({ from }) => from > form.markLength + dataStart * 2);
    for (const range of ranges) {
      await this.withWindow(file, form, range, async ({ start, end }) => {
        for (let at = start; at < end;) {
          const next = this.scanner.split(at, end, true) ?? at;
          // The stretch may have begun inside quotes, in which case these are not rows.
          if (next === at || this.scanner.faultCount > 0) break;
          this.observe();
          at = next;
        }
      });
    }
  }

  release(): void {
    this.scope.release();
  }

  private observe(): void {
    for (const survey of this.surveys) {
      if (!survey.isOpen) continue;
      this.arena.reset();
      survey.observe(this.scanner.field(survey.field, this.arena), this.arena);
    }
  }

  private async withWindow<Result>(
    file: ReadableFile,
    form: TextForm,
    range: TextRange | undefined,
    use: (window: TextWindow) => Promise<Result>,
  ): Promise<Result> {
    const maxRecordBytes = this.options.maxRecordBytes ?? DEFAULT_MAX_RECORD_BYTES;
    // The reader gives any warning again.
    const window = new TextWindow(
      { file, form, range, maxRecordBytes, warn: () => undefined },
      this.scope,
    );
    try {
      await window.open();
      return await use(window);
    } finally {
      await window.close();
    }
  }
}
