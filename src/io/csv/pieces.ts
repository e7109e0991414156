import type { Piece } from '../table/format.js';
import { type LineIndex, createLineIndex } from '../text/line-numbers.js';
import type { TextRange } from '../text/window.js';
import type { CsvLayout } from './layout.js';

/** How a file is cut. Piece `i` has the records that start before `origin + (i + 1) * step`. */
export interface Cuts {
  readonly origin: number;
  readonly step: number;
  /** For `QuoteStates`. A file of one piece has neither this nor an index. */
  readonly effects?: Int32Array;
  readonly lineIndex?: LineIndex;
}

export interface CsvPiece extends Piece {
  readonly layout: CsvLayout;
  readonly index: number;
  /** Absent if the file must be read from its start, as one piece. */
  readonly cuts?: Cuts;
}

/** A piece is held in memory whole, and should still be in the processor's cache when it is parsed. */
const LARGEST_PIECE = 8 << 20;

export function splitFile(size: number, layout: CsvLayout, morselBytes: number): CsvPiece[] {
  const { form, dialect, dataStart, width } = layout;
  if (width === 0) return [];
  // What a backslash means depends on the quotes before it, so no piece could be read backward.
  if (!form.isSplittable || dialect.escape !== dialect.quote)
    return [{ bytes: size, layout, index: 0 }];
  // The first piece must hold the header, and no code page takes twice the bytes of UTF-8.
  const origin = form.markLength + dataStart * (form.encoding === 'utf-8' ? 1 : 2);
  const step = Math.min(morselBytes, LARGEST_PIECE);
  const count = Math.ceil((size - origin) / step);
  if (count <= 1) return [{ bytes: size, layout, index: 0, cuts: { origin, step } }];
  const effects = new Int32Array(new SharedArrayBuffer(count * 4));
  const cuts = { origin, step, effects, lineIndex: createLineIndex(size) };
  return Array.from({ length: count }, (_, index) => {
    const { from, to } = rangeOf(cuts, index);
    return { bytes: Math.min(to, size) - from, layout, index, cuts };
  });
}

export function rangeOf({ origin, step, lineIndex }: Cuts, index: number): TextRange {
  return {
    from: index === 0 ? 0 : origin + index * step,
    to: origin + (index + 1) * step,
    lineIndex,
  };
}
