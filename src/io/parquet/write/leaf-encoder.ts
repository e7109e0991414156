// One leaf column of one row group. Values go into a dictionary, and stay in memory as indices,
// for as long as that may pay. If it does not, they are written again as PLAIN pages.
import { flatten } from '../../../engine/columns/gather.js';
import { type FlatVector, type Vector, dictionaryVector } from '../../../engine/columns/vector.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import { Arena } from '../../../engine/memory/arena.js';
import type { Scope } from '../../../engine/memory/scope.js';
import { ByteBuffer } from './byte-buffer.js';
import { Dictionary } from './dictionary.js';
import { type KernelCodec, type Levels, Pages } from './pages.js';
import { appendPlain } from './plain.js';
import { type LeafType, physicalTypeOf } from './schema.js';
import { Bounds } from './statistics.js';
import { type ColumnChunk, statistics } from './thrift.js';

/** A page ends at the first batch that takes it past either. */
const PAGE_BYTES = 256 << 10;
const PAGE_ROWS = 1 << 16;

/** How many rows came in one batch, and how many of them were not null. */
interface Run {
  rows: number;
  values: number;
}

export class LeafEncoder {
  private readonly total: Run = { rows: 0, values: 0 };
  private dictionary: Dictionary | undefined;
  /** The batches that are in the dictionary. */
  private readonly runs: Run[] = [];
  /** Of the rows that are in no page yet. */
  private levels: ByteBuffer;
  private readonly plain: ByteBuffer;
  private readonly pages: Pages;
  private readonly bounds: Bounds;

  /** `scratch` is reset by every call. Releasing `scope` ends the encoder. */
  constructor(
    private readonly path: readonly string[],
    private readonly type: LeafType,
    private readonly codec: KernelCodec,
    private readonly scope: Scope,
    private readonly scratch: Arena,
  ) {
    const hasFewValues = type.kind === 'boolean' || type.kind === 'null';
    this.dictionary = hasFewValues ? undefined : new Dictionary(type, scope);
    this.levels = new ByteBuffer(scope);
    this.plain = new ByteBuffer(scope);
    this.pages = new Pages(codec, path.length, scope, scratch);
    this.bounds = new Bounds(type, scope);
  }

  /** `values` holds those of the rows that are not null. */
  append(levels: Levels, values: Vector): void {
    const { dictionary, scratch } = this;
    scratch.reset();
    this.total.rows += levels.rows;
    this.total.values += values.length;
    if (!dictionary) return this.appendAsPlain(levels, flatten(values, scratch));
    this.levels.append(levels.levels, levels.rows);
    this.runs.push({ rows: levels.rows, values: values.length });
    dictionary.add(values, scratch);
    if (dictionary.isHopeless) this.abandon(dictionary);
  }

  /** The chunk's bytes last until the scope is released. */
  finish(): ColumnChunk {
    const { dictionary, pages, total } = this;
    this.scratch.reset();
    const dictionarySize = dictionary ? this.finishDictionary(dictionary) : 0;
    if (dictionarySize === 0 && this.levels.size > 0) this.endPlainPage();
    return {
      bytes: pages.bytes.view(),
      dictionarySize,
      path: this.path,
      type: physicalTypeOf(this.type),
      codec: this.codec,
      encodings: dictionarySize > 0 ? ['PLAIN', 'RLE', 'RLE_DICTIONARY'] : ['PLAIN', 'RLE'],
      values: total.rows,
      uncompressedSize: pages.uncompressedSize,
      statistics: statistics(total.rows - total.values, ...this.bounds.encode(this.scratch)),
    };
  }

  private appendAsPlain({ levels, rows }: Levels, values: FlatVector): void {
    this.levels.append(levels, rows);
    appendPlain(values, this.plain);
    this.bounds.include(values, this.scratch);
    if (this.plain.size >= PAGE_BYTES || this.levels.size >= PAGE_ROWS) this.endPlainPage();
  }

  private endPlainPage(): void {
    const { levels, plain } = this;
    if (this.type.kind === 'boolean') {
      kernels.maskToBitmap(plain.address, plain.size, plain.address);
      plain.size = Math.ceil(plain.size / 8);
    }
    this.pages.addPlain({ levels: levels.address, rows: levels.size }, plain.address, plain.size);
    levels.size = plain.size = 0;
  }

  private abandon(dictionary: Dictionary): void {
    const entryMemory = new Arena(this.scope);
    const entries = dictionary.entries(entryMemory);
    let levels = this.levels.address;
    let indices = dictionary.indices.address;
    this.levels = new ByteBuffer(this.scope);
    for (const { rows, values } of this.runs) {
      this.scratch.reset();
      const vector = dictionaryVector(entries, indices, values);
      this.appendAsPlain({ levels, rows }, flatten(vector, this.scratch));
      levels += rows;
      indices += values * 4;
    }
    entryMemory.release();
    dictionary.release();
    this.dictionary = undefined;
  }

  /** Writes every page and returns the size of the first, or gives the dictionary up and returns 0. */
  private finishDictionary(dictionary: Dictionary): number {
    const { pages, plain, runs, scratch } = this;
    const entries = dictionary.entries(scratch);
    appendPlain(entries, plain);
    if (!dictionary.pays(plain.size)) {
      plain.size = 0;
      this.abandon(dictionary);
      return 0;
    }
    this.bounds.include(entries, scratch);
    pages.addDictionary(plain, entries.length);
    const dictionarySize = pages.bytes.size;
    const done: Run = { rows: 0, values: 0 };
    const page: Run = { rows: 0, values: 0 };
    for (const run of runs) {
      page.rows += run.rows;
      page.values += run.values;
      if (page.rows < PAGE_ROWS && run !== runs.at(-1)) continue;
      scratch.reset();
      const levels = { levels: this.levels.address + done.rows, rows: page.rows };
      const indices = dictionary.indices.address + done.values * 4;
      pages.addIndices(levels, indices, page.values, dictionary.bitWidth);
      done.rows += page.rows;
      done.values += page.values;
      page.rows = page.values = 0;
    }
    dictionary.release();
    return dictionarySize;
  }
}
