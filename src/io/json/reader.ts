import { isUtf8 } from 'node:buffer';
import { selectionOf } from '../../engine/columns/masks.js';
import { JsonParser, type ParsedJson, bytesOfRow, soundRows } from '../../engine/json/parser.js';
import type { Schema } from '../../engine/plan/types.js';
import type { Piece, PieceReader, ReadContext } from '../table/format.js';
import { whyNotText } from '../text/form.js';
import { LocatedRows } from '../text/located-rows.js';
import { DEFAULT_MAX_RECORD_BYTES, type TextRange } from '../text/window.js';
import type { JsonLayout } from './inspect.js';
import type { JsonOptions } from './options.js';
import { type Records, readRecords } from './records.js';

export interface JsonPiece extends Piece {
  readonly layout: JsonLayout;
  /** Without one, the whole file is streamed. */
  readonly range?: TextRange;
}

/** A field takes memory even in rows that lack it, so very wide rows come in smaller batches. */
const MOST_VALUES_IN_BATCH = 1 << 20;

const INFERENCE_ADVICE =
  '. The columns were inferred from a sample: give a schema, or raise the sampleBytes option';

export function createJsonReader(
  options: JsonOptions,
  context: ReadContext,
): PieceReader<JsonPiece> {
  const { task } = context;
  const { maxRecordBytes = DEFAULT_MAX_RECORD_BYTES } = options;
  const { timeZone, batchRows } = task.settings;
  const arena = task.createArena();
  const warn = (message: string): void => task.warn(message);

  const syntaxChecker = new JsonParser(
    { kind: 'struct', fields: [] },
    { timeZone, isInferred: false },
  );

  // A parser learns how much room its lists need, so it is kept from piece to piece.
  let latest: { key: string; parser: JsonParser } | undefined;
  function parserFor(fields: Schema, { schema, isInferred, required }: JsonLayout): JsonParser {
    const wholeType = { kind: 'struct', fields: schema } as const;
    const rules = { timeZone, isInferred, wholeType, required: [[], ...required] };
    const key = JSON.stringify([fields, rules]);
    if (latest?.key !== key)
      latest = { key, parser: new JsonParser({ ...wholeType, fields }, rules) };
    return latest.parser;
  }

  return async function* (file, { layout, range }, request) {
    if (!range) file.prefetch?.([{ position: 0, length: file.size }]);
    const parser = parserFor(request.schema, layout);
    const source = { file, form: layout.form, range, maxRecordBytes, warn };
    const most = Math.min(batchRows, Math.ceil(MOST_VALUES_IN_BATCH / parser.width));
    for await (const records of readRecords(source, layout.isMultiline, most, task.memory)) {
      arena.reset();
      const parsed = parser.parse(records.texts, arena);
      const rows = { length: records.texts.length, columns: parsed.vector.children };
      const batch = new LocatedRows(rows, records.window, (row) => bytesOfRow(records.texts, row));
      if (parsed.faults.size === 0) {
        yield batch;
        continue;
      }
      // Inference passes over a text that is not JSON, which then seems only to have new keys.
      const malformed = layout.isInferred
        ? syntaxChecker.parse(records.texts, arena).faults
        : undefined;
      const faults = new Map(
        [...parsed.faults].map(([row, fault]) => [row, malformed?.get(row) ?? fault]),
      );
      await rejectFaulty(records, faults, layout, context);
      const kept = selectionOf(soundRows(parsed, arena), batch.length, arena);
      if (kept.count > 0) yield batch.only(kept, arena);
      else await task.checkpoint();
    }
  };
}

async function rejectFaulty(
  { texts, window }: Records,
  faults: ParsedJson['faults'],
  { form, isInferred }: JsonLayout,
  context: ReadContext,
): Promise<void> {
  for (const row of [...faults.keys()].sort((left, right) => left - right)) {
    const bytes = bytesOfRow(texts, row);
    const { column, reason, isMisfit } = faults.get(row)!();
    const advice = isInferred && isMisfit ? INFERENCE_ADVICE : '';
    context.reject({
      file: window.source.file.path,
      line: await window.lineAt(bytes.byteOffset),
      ...(column !== undefined && { column }),
      reason: isUtf8(bytes) ? reason + advice : whyNotText(form),
      text: bytes.toString(),
    });
  }
}
