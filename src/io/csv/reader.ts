// Reading one piece: load its lines, learn whether they start inside quotes, then split and parse
// them a batch at a time.
import { Arena } from '../../engine/memory/arena.js';
import { Scope } from '../../engine/memory/scope.js';
import type { ReadableFile } from '../storage/store.js';
import type { FileBatch, FileRequest, ReadContext } from '../table/format.js';
import { LocatedRows } from '../text/located-rows.js';
import { DEFAULT_MAX_RECORD_BYTES, TextWindow } from '../text/window.js';
import { BadRows, type ColumnFailure, textOf } from './bad-rows.js';
import { parseColumn, wantedColumns } from './columns.js';
import type { CsvOptions } from './options.js';
import { type CsvPiece, rangeOf } from './pieces.js';
import { Effect, QuoteStates, effectOf } from './quote-state.js';
import { RecordCursor } from './records.js';
import { Scanner } from './scanner.js';

export class CsvReader {
  constructor(
    private readonly options: CsvOptions,
    private readonly context: ReadContext,
  ) {}

  async *read(
    file: ReadableFile,
    piece: CsvPiece,
    request: FileRequest,
  ): AsyncGenerator<FileBatch> {
    const { options, context } = this;
    const { task } = context;
    const { layout } = piece;
    const { timeZone, batchRows } = task.settings;
    const wanted = await wantedColumns(file.path, layout, request.schema, options, timeZone);
    if (!piece.cuts) file.prefetch?.([{ position: 0, length: file.size }]);
    const scope = new Scope(task.memory);
    const window = this.windowOn(file, piece, scope);
    try {
      const arena = new Arena(scope);
      const scanner = new Scanner(layout.dialect, layout.width, options, batchRows, scope);
      const badRows = new BadRows(window, layout.width, context);
      const recordOf = (row: number): Buffer => textOf(scanner.row(row));
      const records = await this.findFirstRecord(window, piece, scanner);
      while (await records.next(scanner)) {
        arena.reset();
        if (scanner.emptyCount > 0) this.noteEmptyRows(file, scanner.emptyCount);
        const failures: ColumnFailure[] = [];
        const columns = wanted.map((column) => parseColumn(scanner, column, failures, arena));
        let batch = new LocatedRows({ length: scanner.rowCount, columns }, window, recordOf);
        if (failures.length > 0 || scanner.faultCount > 0 || !window.isValid) {
          batch = batch.only(await badRows.reject(scanner, failures, arena), arena);
        }
        if (batch.length > 0) yield batch;
        else await task.checkpoint();
      }
      if (records.isUnclosed) await badRows.rejectUnclosed(records);
    } finally {
      await window.close();
      scope.release();
    }
  }

  private noteEmptyRows({ path }: ReadableFile, count: number): void {
    const { task } = this.context;
    task.count('emptyRowsSkipped', count);
    if (this.options.keepEmptyRows !== undefined) return;
    task.warn(
      `Rows of ${path} in which every field is empty were skipped. To read them as nulls, set the keepEmptyRows option.`,
    );
  }

  private windowOn(
    file: ReadableFile,
    { layout, cuts, index }: CsvPiece,
    scope: Scope,
  ): TextWindow {
    const source = {
      file,
      form: layout.form,
      range: cuts && rangeOf(cuts, index),
      maxRecordBytes: this.options.maxRecordBytes ?? DEFAULT_MAX_RECORD_BYTES,
      warn: (message: string) => this.context.task.warn(message),
    };
    return new TextWindow(source, scope);
  }

  private async findFirstRecord(
    window: TextWindow,
    piece: CsvPiece,
    scanner: Scanner,
  ): Promise<RecordCursor> {
    const effects = piece.cuts?.effects;
    if (!effects || piece.layout.dialect.quote === null) return openPiece(window, piece);
    const states = new QuoteStates(effects);
    states.claim(piece.index);
    try {
      const records = await openPiece(window, piece);
      const compute = (index: number): Promise<Effect> =>
        this.computeEffect(window.source.file, { ...piece, index });
      if (await states.startsInside(piece.index, effectOfPiece(records, piece), compute)) {
        records.at = scanner.skipRecord(records.at, window.end);
      }
      return records;
    } catch (error) {
      states.abandon(piece.index);
      throw error;
    }
  }

  private async computeEffect(file: ReadableFile, piece: CsvPiece): Promise<Effect> {
    await this.context.task.checkpoint();
    const window = this.windowOn(file, piece, this.context.task.memory);
    try {
      return effectOfPiece(await openPiece(window, piece), piece);
    } finally {
      await window.close();
    }
  }
}

async function openPiece(window: TextWindow, { layout, index }: CsvPiece): Promise<RecordCursor> {
  await window.open();
  const records = new RecordCursor(window, layout.dialect);
  if (index === 0) await records.skipBytes(layout.dataStart);
  return records;
}

function effectOfPiece(records: RecordCursor, { layout }: CsvPiece): Effect {
  return records.hasQuotes ? effectOf(records.rest, layout.dialect) : Effect.Keeps;
}
