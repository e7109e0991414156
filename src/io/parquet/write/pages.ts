// The pages of one column chunk. All but the header is compressed.
//
//   dictionary page    header | PLAIN entries
//   data page          header | size of levels: u32 | levels | PLAIN values
//                      header | size of levels: u32 | levels | bit width: u8 | indices
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Address } from '../../../engine/memory/heap.js';
import type { Scope } from '../../../engine/memory/scope.js';
import { bytesAt } from '../../../engine/memory/views.js';
import { ByteBuffer } from './byte-buffer.js';
import { type PageContents, pageHeader, serialize } from './thrift.js';

export type KernelCodec = 'SNAPPY' | 'UNCOMPRESSED';

/** Some rows of a leaf column. A row's level counts the fields on its path that are not null. */
export interface Levels {
  /** One byte a row. */
  readonly levels: Address;
  readonly rows: number;
}

export function bitsFor(greatest: number): number {
  return Math.max(1, 32 - Math.clz32(greatest));
}

export class Pages {
  readonly bytes: ByteBuffer;
  uncompressedSize = 0;

  constructor(
    private readonly codec: KernelCodec,
    private readonly greatestLevel: number,
    scope: Scope,
    private readonly scratch: Arena,
  ) {
    this.bytes = new ByteBuffer(scope);
  }

  addDictionary(plain: ByteBuffer, entries: number): void {
    const contents = { type: 'DICTIONARY_PAGE', values: entries, encoding: 'PLAIN' } as const;
    this.add(contents, plain.address, plain.size);
  }

  addPlain(levels: Levels, values: Address, size: number): void {
    const { start, end } = this.startDataPage(levels, size);
    kernels.copyBytes(end, values, size);
    const contents = { type: 'DATA_PAGE', values: levels.rows, encoding: 'PLAIN' } as const;
    this.add(contents, start, end + size - start);
  }

  addIndices(levels: Levels, indices: Address, count: number, bitWidth: number): void {
    const { start, end } = this.startDataPage(levels, 1 + count * 5 + 40);
    bytesAt(end, 1)[0] = bitWidth;
    const size = 1 + kernels.encodeIndexRuns(indices, count, bitWidth, end + 1);
    const encoding = 'RLE_DICTIONARY';
    this.add({ type: 'DATA_PAGE', values: levels.rows, encoding }, start, end + size - start);
  }

  /** Writes the levels, with `room` for the values at their end. */
  private startDataPage({ levels, rows }: Levels, room: number): { start: Address; end: Address } {
    const start = this.scratch.allocate(4 + rows * 2 + 16 + room);
    const size = kernels.encodeLevelRuns(levels, rows, bitsFor(this.greatestLevel), start + 4);
    bytesAt(start, 4).writeUInt32LE(size);
    return { start, end: start + 4 + size };
  }

  private add(contents: PageContents, body: Address, size: number): void {
    let stored = body;
    let storedSize = size;
    if (this.codec === 'SNAPPY') {
      stored = this.scratch.allocate(32 + size + Math.ceil(size / 6));
      storedSize = kernels.compressSnappy(body, size, stored) >>> 0;
    }
    const header = serialize(pageHeader(contents, size, storedSize));
    this.bytes.appendBytes(header);
    this.bytes.append(stored, storedSize);
    this.uncompressedSize += header.length + size;
  }
}
