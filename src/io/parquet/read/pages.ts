// The pages of one chunk, as they are stored: a dictionary page or none, and then data pages. Each
// is a Thrift header and a body. Nothing here decompresses or decodes a body.
import type * as Zlib from 'node:zlib';
import type { Bytes } from '../../../engine/columns/block.js';
import { bytesAt } from '../../../engine/memory/views.js';
import type { ChunkBytes } from './chunk-bytes.js';
import { LIMITS, type Place, damaged, pageTooLarge } from './faults.js';
import {
  Encoding,
  FIELDS,
  PageKind,
  type Struct,
  asCount,
  asList,
  asStruct,
  decodeStruct,
} from './thrift.js';

export interface PageHeader {
  readonly kind: PageKind;
  /** Where the body is in the file. */
  readonly position: number;
  readonly storedSize: number;
  /** Of the body once it is decompressed. */
  readonly size: number;
  readonly checksum: number | undefined;
  readonly values: number;
  readonly encoding: Encoding;
  /** The header of this kind of page. */
  readonly details: Struct;
}

const DETAILS = {
  [PageKind.Data]: 'data',
  [PageKind.DataV2]: 'dataV2',
  [PageKind.Dictionary]: 'dictionary',
} as const;

/** Enough for a header, unless its statistics hold long values. */
const USUAL_HEADER_SIZE = 1 << 10;

/** Loaded for the first checksum, since that takes as long as reading a small file. */
let zlib: typeof Zlib | undefined;

export class PageStream {
  private position: number;
  private readonly end: number;
  /** 0 until a data page is wanted: the pages before a piece are passed by their headers alone. */
  private readAhead = 0;

  constructor(
    private readonly bytes: ChunkBytes,
    private readonly place: Place,
  ) {
    this.position = bytes.chunk.start;
    this.end = bytes.chunk.start + bytes.chunk.size;
  }

  /** The next dictionary or data page, if the chunk has another. */
  async next(): Promise<PageHeader | undefined> {
    while (this.position < this.end) {
      const header = await this.readHeader();
      if (header.kind in DETAILS) return header;
    }
    return undefined;
  }

  /** A page's body as stored, valid until the stream is used again. */
  async body(header: PageHeader): Promise<Bytes> {
    const { position, storedSize: size, checksum } = header;
    this.readAhead = header.kind === PageKind.Dictionary ? 0 : this.bytes.windowSize;
    const wanted = Math.max(size + USUAL_HEADER_SIZE, this.readAhead);
    const { address } = await this.bytes.load(position, size, wanted);
    if (checksum !== undefined && size > 0) {
      zlib ??= await import('node:zlib');
      // Node has `crc32` from 20.15 on.
      if ('crc32' in zlib && zlib.crc32(bytesAt(address, size)) !== checksum) {
        throw damaged(this.place, 'a page does not match its checksum');
      }
    }
    return { address, size };
  }

  /**
   * Moves on to the page that holds `row` and returns that page's first row, if the chunk has an
   * index of its pages and that page lies ahead.
   */
  async jumpTowards(row: number): Promise<number | undefined> {
    const { indexStart, indexSize } = this.bytes.chunk;
    if (indexSize === 0) return undefined;
    const index = await this.bytes.load(indexStart, indexSize, 0);
    const page = asList(decodeStruct(index)?.struct[FIELDS.offsetIndex.pages])
      .map(asStruct)
      .findLast((location) => asCount(location[FIELDS.pageLocation.firstRow]) <= row);
    const position = asCount(page?.[FIELDS.pageLocation.offset]);
    if (!page || !(position >= this.position && position < this.end)) return undefined;
    this.position = position;
    return asCount(page[FIELDS.pageLocation.firstRow]);
  }

  private async readHeader(): Promise<PageHeader> {
    const most = Math.min(this.end - this.position, LIMITS.pageHeaderBytes);
    for (let wanted = USUAL_HEADER_SIZE; ; wanted *= 16) {
      const size = Math.min(wanted, most);
      const { address } = await this.bytes.load(this.position, size, this.readAhead);
      const decoded = decodeStruct({ address, size });
      if (decoded) {
        const header = this.parseHeader(decoded.struct, this.position + decoded.size);
        this.position = header.position + header.storedSize;
        return header;
      }
      if (size === most) throw damaged(this.place, 'the header of a page is malformed');
    }
  }

  private parseHeader(page: Struct, position: number): PageHeader {
    const kind: PageKind = asCount(page[FIELDS.page.kind]);
    const storedSize = asCount(page[FIELDS.page.storedSize]);
    const size = asCount(page[FIELDS.page.size]);
    const name = DETAILS[kind as keyof typeof DETAILS] ?? 'data';
    const details = asStruct(page[FIELDS.page[name]]);
    const values = kind === PageKind.Index ? 0 : asCount(details[FIELDS[name].values]);
    // The chunk's own end is no bound: old writers left a dictionary's header out of its size.
    if (!(
      kind in PageKind &&
      position + storedSize <= this.bytes.file.size &&
      size + values >= 0
    )) {
      throw damaged(this.place, 'the header of a page is malformed');
    }
    if (Math.max(size, storedSize) > LIMITS.pageBytes) throw pageTooLarge(this.place);
    const declared = page[FIELDS.page.checksum];
    const checksum = typeof declared === 'number' ? declared >>> 0 : undefined;
    const stated: Encoding = asCount(details[FIELDS[name].encoding]);
    // The first version of the format had one name for a dictionary and for the indices into it.
    const renamed = kind === PageKind.Dictionary ? Encoding.Plain : Encoding.Dictionary;
    const encoding = stated === Encoding.PlainDictionary ? renamed : stated;
    return { kind, position, storedSize, size, checksum, values, encoding, details };
  }
}
