// The fast path: a leaf that is in no list, PLAIN, dictionary or delta encoded, decoded by our
// kernels. It holds one page, and decodes only as much of it as a batch takes.
import { type Complaints, newSlots } from '../../../engine/columns/foreign-values.js';
import {
  type FlatVector,
  type Vector,
  dictionaryVector,
  flatVector,
  widthOf,
} from '../../../engine/columns/vector.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import { Arena } from '../../../engine/memory/arena.js';
import type { Address } from '../../../engine/memory/heap.js';
import { bytesAt } from '../../../engine/memory/views.js';
import { convertSlots } from './conversions.js';
import { complaintsAbout } from './faults.js';
import type { Chunk } from './layout.js';
import type { LeafReader, Shell } from './leaf-reader.js';
import { levelWidth, newRunCursor } from './levels.js';
import { type ChunkContext, type DataPage, PageContents, bytesAfter } from './page-contents.js';
import { PlainValues } from './plain.js';
import type { Leaf } from './schema.js';
import { Encoding, Physical } from './thrift.js';

const FAST_ENCODINGS = [
  Encoding.Plain,
  Encoding.PlainDictionary,
  Encoding.Dictionary,
  Encoding.Runs,
  Encoding.BitPacked,
  Encoding.DeltaBinaryPacked,
].reduce((bits, encoding) => bits | (1 << encoding), 0);

export function suitsFastPath(leaf: Leaf, { encodings }: Chunk): boolean {
  return leaf.maxRepetition === 0 && encodings !== 0 && (encodings & ~FAST_ENCODINGS) === 0;
}

const ROWS_SKIPPED_AT_A_TIME = 4096;
const TOO_FEW_VALUES = 'a page has fewer values than it says';

export class FastLeafReader implements LeafReader {
  ready = 0;
  private readonly leaf: Leaf;
  private readonly pages: PageContents;
  private readonly complaints: Complaints;
  /** Lasts as long as the piece. */
  private readonly memory: Arena;
  private readonly levelRuns: Address;
  private readonly valueRuns: Address;
  private encoding = Encoding.Plain;
  private plain: PlainValues | undefined;
  private entries: FlatVector | undefined;
  private dictionarySize = 0;
  private rowsTaken = 0;
  /** The definition levels of the rows last taken, or 0 if none of them is null. */
  private levels: Address = 0;

  constructor(private readonly context: ChunkContext) {
    this.leaf = context.leaf;
    this.pages = new PageContents(context);
    this.complaints = complaintsAbout(context.place, (message) => context.task.warn(message));
    this.memory = new Arena(context.scope);
    this.levelRuns = newRunCursor(this.memory);
    this.valueRuns = newRunCursor(this.memory);
  }

  async advance(): Promise<void> {
    const page = (await this.pages.next()) ?? this.pages.fail('it ends before its last row');
    const { address, size } = page.definitions;
    kernels.openRuns(this.levelRuns, address, size, levelWidth(this.leaf.maxDefinition));
    this.openValues(this.pages.withoutDeltas(page));
    this.ready = page.rows;
    if (page.rowsBefore > 0) this.skip(page.rowsBefore);
  }

  take(rows: number, arena: Arena): Vector {
    const { type } = this.leaf;
    const validity = this.readValidity(rows, arena);
    const present = validity ? kernels.countMask(validity, rows) : rows;
    const stored = this.readStored(present, arena);
    const spread = (dense: Address, width: number, filler: number): Address =>
      present === rows
        ? dense
        : newSlots(rows, width, arena, (target) =>
            kernels.spreadOverNulls(width, dense, validity, rows, filler, target),
          );
    if (this.encoding === Encoding.Dictionary) {
      if (present < rows && !this.entries!.validity) this.addNullEntry();
      return dictionaryVector(this.entries!, spread(stored, 4, this.dictionarySize), rows);
    }
    const dense = convertSlots(this.leaf, stored, present, arena, this.complaints);
    return flatVector(type, rows, spread(dense, widthOf(type), 0), present < rows ? validity : 0);
  }

  shell(depth: number, arena: Arena): Shell {
    const length = this.rowsTaken;
    const level = this.leaf.enclosures
      .slice(0, depth + 1)
      .filter(({ optional }) => optional).length;
    const mask = this.levels && level && this.reaching(level, arena);
    const hasNulls = mask !== 0 && kernels.countMask(mask, length) < length;
    return { length, values: 0, validity: hasNulls ? mask : 0 };
  }

  private openValues({ encoding, values }: DataPage): void {
    this.encoding = encoding;
    if (encoding === Encoding.Plain) {
      this.plain = new PlainValues(this.leaf, values);
    } else if (encoding === Encoding.Dictionary) {
      this.entries ??= this.readEntries();
      // A page of nulls may have no bytes at all, not even the width of its indices.
      const width = values.size === 0 ? 1 : bytesAt(values.address, 1)[0]!;
      if (width > 32) this.pages.fail('the indices of a page are malformed');
      const runs = bytesAfter(values, Math.min(1, values.size));
      kernels.openRuns(this.valueRuns, runs.address, runs.size, width);
    } else if (encoding === Encoding.Runs && this.leaf.physical === Physical.Boolean) {
      const runs = bytesAfter(values, Math.min(4, values.size));
      kernels.openRuns(this.valueRuns, runs.address, runs.size, 1);
    } else {
      this.pages.fail('a page has an encoding that the footer does not list');
    }
  }

  private readEntries(): FlatVector {
    const { count, values } = this.pages.dictionary ?? {
      count: 0,
      values: { address: 0, size: 0 },
    };
    const stored = new PlainValues(this.leaf, values).read(count, this.memory);
    if (!stored) this.pages.fail('its dictionary has fewer values than it says');
    this.dictionarySize = count;
    const slots = convertSlots(this.leaf, stored, count, this.memory, this.complaints);
    return flatVector(this.leaf.type, count, slots);
  }

  /** Done at the first null and no sooner, so that operators see a column with none as such. */
  private addNullEntry(): void {
    const { type, length, values } = this.entries!;
    const width = widthOf(type);
    const slots = this.memory.filled((length + 1) * width, 0);
    kernels.copyBytes(slots, values, length * width);
    const validity = this.memory.filled(length + 1, 1);
    kernels.fillBytes(validity + length, 0, 1);
    this.entries = flatVector(type, length + 1, slots, validity);
  }

  /** Reads the levels of the next rows. Returns their validity, or 0 if none can be null. */
  private readValidity(rows: number, arena: Arena): Address {
    const { maxDefinition } = this.leaf;
    this.ready -= rows;
    this.rowsTaken = rows;
    this.levels = 0;
    if (maxDefinition === 0 || kernels.skipRepeatedRun(this.levelRuns, rows, maxDefinition))
      return 0;
    this.levels = arena.allocate(rows * 4);
    if (!kernels.readRuns(this.levelRuns, rows, maxDefinition + 1, this.levels)) {
      this.pages.fail('the levels of a page are malformed');
    }
    return this.reaching(maxDefinition, arena);
  }

  private reaching(level: number, arena: Arena): Address {
    const mask = arena.allocate(this.rowsTaken);
    kernels.levelsReaching(this.levels, this.rowsTaken, level, mask);
    return mask;
  }

  /** The next values that are not null, as indices or as slots of their physical type. */
  private readStored(count: number, arena: Arena): Address {
    if (this.encoding === Encoding.Plain) {
      return this.plain!.read(count, arena) || this.pages.fail(TOO_FEW_VALUES);
    }
    const isBoolean = this.encoding === Encoding.Runs;
    const numbers = arena.allocate(count * 4);
    if (!kernels.readRuns(this.valueRuns, count, isBoolean ? 2 : this.dictionarySize, numbers)) {
      this.pages.fail(`${TOO_FEW_VALUES}, or one that its dictionary lacks`);
    }
    if (!isBoolean) return numbers;
    return newSlots(count, 1, arena, (mask) => kernels.levelsReaching(numbers, count, 1, mask));
  }

  private skip(rows: number): void {
    const scratch = new Arena(this.context.scope);
    for (let left = rows; left > 0; left -= ROWS_SKIPPED_AT_A_TIME) {
      const some = Math.min(left, ROWS_SKIPPED_AT_A_TIME);
      const validity = this.readValidity(some, scratch);
      this.readStored(validity ? kernels.countMask(validity, some) : some, scratch);
      scratch.reset();
    }
    scratch.release();
  }
}
