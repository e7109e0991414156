// Finding the text of each row in a JSON file.
import { type FlatVector, flatVector } from '../../engine/columns/vector.js';
import { InputError } from '../../engine/errors.js';
import { Words } from '../../engine/json/nodes.js';
import { SplitWord } from '../../engine/kernels/json-layout.js';
import { kernels } from '../../engine/kernels/kernels.js';
import { Arena, withArena } from '../../engine/memory/arena.js';
import type { Address } from '../../engine/memory/heap.js';
import { Scope } from '../../engine/memory/scope.js';
import { bytesAt } from '../../engine/memory/views.js';
import { STRING } from '../../engine/plan/types.js';
import type { TextSample } from '../text/sample.js';
import { type TextSource, TextWindow } from '../text/window.js';

/** Some consecutive rows, valid until the next are asked for. */
export interface Records {
  readonly texts: FlatVector;
  /** It holds the texts, and knows their lines. */
  readonly window: TextWindow;
}

class Splitter {
  readonly state: Words<SplitWord>;
  private readonly slices: Address;

  constructor(
    private readonly isMultiline: boolean,
    private readonly capacity: number,
    arena: Arena,
  ) {
    this.state = Words.zeroed<SplitWord>(SplitWord.Size, arena);
    this.slices = arena.allocate(capacity * 8);
  }

  /** The whole records between two addresses. `isLast` says that no text follows. */
  *split(start: Address, end: Address, isLast: boolean): Generator<FlatVector> {
    const { state, slices, capacity } = this;
    state.set(SplitWord.Next, start);
    for (let count = capacity; count === capacity;) {
      count = this.isMultiline
        ? kernels.splitJsonValues(state.address, end, isLast, slices, capacity)
        : kernels.splitJsonLines(state.address, end, slices, capacity);
      if (count > 0) yield flatVector(STRING, count, slices);
    }
  }
}

/** The rows of a range of JSON Lines, or of a whole file, at most `capacity` at a time. */
export async function* readRecords(
  source: TextSource,
  isMultiline: boolean,
  capacity: number,
  parent?: Scope,
): AsyncGenerator<Records> {
  const scope = new Scope(parent);
  const window = new TextWindow({ ...source, cutsAnywhere: isMultiline }, scope);
  try {
    const splitter = new Splitter(isMultiline, capacity, new Arena(scope));
    await window.open();
    for (let isLast = source.range !== undefined; ;) {
      for (const texts of splitter.split(window.start, window.end, isLast)) yield { texts, window };
      if (isLast) break;
      isLast = !(await window.advance(splitter.state.get(SplitWord.Next)));
    }
    if (splitter.state.get(SplitWord.IsInArray)) {
      const file = source.file.path;
      throw new InputError(
        'INPUT_DAMAGED',
        `The JSON array in ${file} is never closed, so the file is cut off or has a stray quote ` +
          'or bracket. Copy or export it again.',
        { file },
      );
    }
  } finally {
    await window.close();
    scope.release();
  }
}

/**
 * Whether a file's rows are not one to a line. The way of splitting that finds more valid objects
 * wins, so a bad first line does not make JSON Lines look like one long object.
 */
export function looksMultiline({ head, isWhole }: TextSample): boolean {
  const start = head.toString('utf8').trimStart();
  if (start.startsWith('[')) return true;
  const [byLines, byValues] = withArena((arena) => {
    const address = arena.allocate(head.length);
    bytesAt(address, head.length).set(head);
    return [false, true].map((isMultiline) => {
      const splitter = new Splitter(isMultiline, head.length + 1, arena);
      const [texts] = splitter.split(address, address + head.length, true);
      return texts ? kernels.countJsonObjectBytes(texts.values, texts.length) : 0;
    });
  }) as [number, number];
  const mayStartLongObject = !isWhole && /^(\{$|.*[{[,:][ \t]*[\r\n])/.test(start);
  return byValues > byLines || (mayStartLongObject && byLines < head.length / 2);
}
