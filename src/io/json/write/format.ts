import type { JsonWriteOptions } from '../../../engine/frame/outputs.js';
import { toJsonObjects } from '../../../engine/json/to-json.js';
import type { Schema } from '../../../engine/plan/types.js';
import { type LineEncoder, lineFormat } from '../../text/write/line-file.js';

/** Nulls are written out, so that a column of nothing else is still there when the file is read. */
export function jsonLines(schema: Schema): LineEncoder {
  return {
    rows: (batch, arena) => toJsonObjects(batch, schema, '\n', { omitNulls: false }, arena),
  };
}

export const jsonOutput = lineFormat<JsonWriteOptions>('.jsonl', jsonLines);
