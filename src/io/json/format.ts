import type { InputFormat } from '../table/format.js';
import { createLineIndex } from '../text/line-numbers.js';
import { type JsonLayout, inspectJson } from './inspect.js';
import type { JsonOptions } from './options.js';
import { type JsonPiece, createJsonReader } from './reader.js';

/** JSON Lines, arrays of objects, and objects one after another. */
export const jsonFormat: InputFormat<JsonOptions, JsonLayout, JsonPiece> = {
  inspect: inspectJson,

  /** JSON has no line break inside a string, so any line of JSON Lines starts a row. */
  split({ size }, layout, _request, { settings }) {
    if (layout.isMultiline || !layout.form.isSplittable) return [{ bytes: size, layout }];
    const count = Math.ceil(size / settings.morselBytes);
    const lineIndex = createLineIndex(size);
    return Array.from({ length: count }, (_, index) => {
      const from = Math.floor((size / count) * index);
      const to = index === count - 1 ? size : Math.floor((size / count) * (index + 1));
      return { bytes: to - from, layout, range: { from, to, lineIndex } };
    });
  },

  createReader: createJsonReader,
};
