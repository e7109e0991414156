// The pages of one chunk, decompressed and taken apart, from the one that holds a given row.
//
//   data page     compressed( size: u32, repetition levels | size: u32, definition levels | values )
//   version 2     repetition levels | definition levels | compressed( values )
//
// A leaf in no list has no repetition levels, and one that cannot be null no definition levels.
import type { Bytes } from '../../../engine/columns/block.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import { Arena } from '../../../engine/memory/arena.js';
import type { Address } from '../../../engine/memory/heap.js';
import { Region } from '../../../engine/memory/region.js';
import type { Scope } from '../../../engine/memory/scope.js';
import { bytesAt } from '../../../engine/memory/views.js';
import type { Task } from '../../../engine/operators/task.js';
import type { ChunkBytes } from './chunk-bytes.js';
import { type Decompress, copyStored, loadCodec } from './codecs.js';
import { LIMITS, type Place, damaged, pageTooLarge } from './faults.js';
import { countRowStarts, levelWidth, repackLevels } from './levels.js';
import { type PageHeader, PageStream } from './pages.js';
import type { Leaf } from './schema.js';
import { Encoding, FIELDS, PageKind, Physical, asCount } from './thrift.js';

/** One leaf of one piece, and what its reader may use. */
export interface ChunkContext {
  readonly leaf: Leaf;
  readonly bytes: ChunkBytes;
  readonly place: Place;
  /** The row of the row group at which reading starts. */
  readonly firstRow: number;
  readonly groupRows: number;
  /** Released when the piece ends. */
  readonly scope: Scope;
  readonly task: Task;
}

export interface DictionaryPage {
  readonly count: number;
  readonly values: Bytes;
}

export interface DataPage {
  /** How many levels it has: one for each value, null and empty list. */
  readonly count: number;
  /** How many rows start in it. */
  readonly rows: number;
  /** How many rows lie between its start and the piece's. It may be more than it has. */
  readonly rowsBefore: number;
  /** False if it starts in the middle of a row's lists. */
  readonly startsRow: boolean;
  readonly encoding: Encoding;
  readonly repetitions: Bytes;
  readonly definitions: Bytes;
  readonly values: Bytes;
}

export function bytesAfter({ address, size }: Bytes, skipped: number): Bytes {
  return { address: address + skipped, size: size - skipped };
}

export class PageContents {
  /** Known once the first data page has been read. It lasts as long as the piece. */
  dictionary: DictionaryPage | undefined;
  /** The row of the row group that the next page to be read starts. */
  private row = 0;
  private valuesLeft: number;
  private isAtStart = true;
  private decompress: Decompress | undefined;
  private readonly stream: PageStream;
  private readonly buffer: Region;
  private readonly scratch: Arena;

  constructor(private readonly context: ChunkContext) {
    this.stream = new PageStream(context.bytes, context.place);
    this.valuesLeft = context.bytes.chunk.values;
    this.buffer = new Region(context.scope);
    this.scratch = new Arena(context.scope);
  }

  /** The next page that the piece may need, valid until the next call. */
  async next(): Promise<DataPage | undefined> {
    const { leaf, firstRow, groupRows, task } = this.context;
    while (this.valuesLeft > 0) {
      await task.checkpoint();
      const header = await this.nextDataHeader();
      if (!header) break;
      if ((this.valuesLeft -= header.values) < 0)
        this.fail('it has more values than the footer says');
      if (header.values === 0) continue;
      // Only a list's levels can tell how many rows its page has.
      if (leaf.maxRepetition === 0 && this.row + header.values <= firstRow) {
        this.row += header.values;
        continue;
      }
      const page = this.takeApart(header, await this.stream.body(header));
      const start = this.row;
      this.row += page.rows;
      if (this.row > groupRows) this.fail('it has more rows than its row group');
      return { ...page, rowsBefore: Math.max(0, firstRow - start) };
    }
    return undefined;
  }

  /** A page of DELTA_BINARY_PACKED integers as a PLAIN one. Any other page is returned as it is. */
  withoutDeltas(page: DataPage): DataPage {
    if (page.encoding !== Encoding.DeltaBinaryPacked) return page;
    const { leaf, place } = this.context;
    const width = leaf.physical === Physical.Int32 ? 4 : 8;
    if (page.count * width > LIMITS.pageBytes) throw pageTooLarge(place);
    const address = this.scratch.allocate(page.count * width);
    const { address: source, size } = page.values;
    const count = size && kernels.expandDeltas(source, size, page.count, width, address);
    if (count < 0 || (width === 8 && leaf.physical !== Physical.Int64)) {
      this.fail('the deltas of a page are malformed');
    }
    return { ...page, encoding: Encoding.Plain, values: { address, size: count * width } };
  }

  fail(reason: string): never {
    throw damaged(this.context.place, reason);
  }

  private async nextDataHeader(): Promise<PageHeader | undefined> {
    let header = await this.stream.next();
    if (this.isAtStart) {
      this.isAtStart = false;
      const { bytes, place, firstRow } = this.context;
      this.decompress = await loadCodec(bytes.chunk.codec, place);
      if (header?.kind === PageKind.Dictionary) await this.readDictionary(header);
      const reached = firstRow > 0 ? await this.stream.jumpTowards(firstRow) : undefined;
      this.row = reached ?? 0;
      if (this.dictionary || reached !== undefined) header = await this.stream.next();
    }
    if (header?.kind === PageKind.Dictionary) this.fail('it has a dictionary among its data');
    return header;
  }

  private async readDictionary(header: PageHeader): Promise<void> {
    const { size, values: count, encoding } = header;
    if (encoding !== Encoding.Plain) this.fail('its dictionary has an unknown encoding');
    const values = { address: this.context.scope.allocate(size), size };
    this.expand(await this.stream.body(header), values);
    this.dictionary = { count, values };
  }

  private expand(stored: Bytes, target: Bytes): void {
    // Writers disagree on whether nothing is compressed to nothing or to a header.
    if (target.size > 0 && !this.decompress!(stored, target)) {
      this.fail('a page cannot be decompressed');
    }
  }

  private expanded(stored: Bytes, size: number, isCompressed: boolean): Bytes {
    if (!isCompressed || this.decompress === copyStored) return stored;
    const target = { address: this.buffer.ensure(size, 0), size };
    this.expand(stored, target);
    return target;
  }

  private takeApart(header: PageHeader, stored: Bytes): Omit<DataPage, 'rowsBefore'> {
    const { details, values: count, encoding } = header;
    const { maxRepetition, maxDefinition } = this.context.leaf;
    this.scratch.reset();
    let rest = stored;
    const cut = (size: number): Bytes => {
      if (!(size <= rest.size)) this.fail('the levels of a page are longer than the page');
      const part = { address: rest.address, size };
      rest = bytesAfter(rest, size);
      return part;
    };
    const cutLevels = (most: number, levelEncoding: unknown): Bytes => {
      if (most === 0) return cut(0);
      if (levelEncoding === Encoding.Runs) return cut(readSize(cut(4).address));
      if (levelEncoding !== Encoding.BitPacked) this.fail('its levels have an unknown encoding');
      const width = levelWidth(most);
      return repackLevels(cut(Math.ceil((count * width) / 8)), count, width, this.scratch);
    };

    let repetitions: Bytes;
    let definitions: Bytes;
    if (header.kind === PageKind.DataV2) {
      repetitions = cut(asCount(details[FIELDS.dataV2.repetitionSize]));
      definitions = cut(asCount(details[FIELDS.dataV2.definitionSize]));
      const size = header.size - repetitions.size - definitions.size;
      if (size < 0) this.fail('the levels of a page are longer than the page');
      rest = this.expanded(rest, size, details[FIELDS.dataV2.isCompressed] !== false);
    } else {
      rest = this.expanded(rest, header.size, true);
      repetitions = cutLevels(maxRepetition, details[FIELDS.data.repetitionEncoding]);
      definitions = cutLevels(maxDefinition, details[FIELDS.data.definitionEncoding]);
    }
    const starts = countRowStarts(repetitions, count, maxRepetition, this.scratch);
    if (!starts) this.fail('the levels of a page are malformed');
    return { count, ...starts, encoding, repetitions, definitions, values: rest };
  }
}

function readSize(address: Address): number {
  return bytesAt(address, 4).readUInt32LE();
}
