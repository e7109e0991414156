// The reading half of a copy: a chunk's pages are found and checked, and left as they are.
import type { Bytes } from '../../../engine/columns/block.js';
import { StoredVector } from '../../../engine/columns/stored-vector.js';
import type { Vector } from '../../../engine/columns/vector.js';
import type { Place } from '../read/faults.js';
import type { LeafReader, Shell } from '../read/leaf-reader.js';
import type { ChunkContext } from '../read/page-contents.js';
import { type PageHeader, PageStream } from '../read/pages.js';
import type { Leaf } from '../read/schema.js';
import { Codec, Encoding, FIELDS, PageKind, Physical } from '../read/thrift.js';
import type { CopiedStatistics } from './terms.js';

export interface StoredPage {
  readonly header: PageHeader;
  readonly body: Bytes;
}

/** The contents of a `StoredVector`: one leaf in one whole row group. */
export interface StoredChunk {
  readonly leaf: Leaf;
  readonly place: Place;
  readonly codec: Codec;
  readonly rows: number;
  readonly pages: readonly StoredPage[];
  readonly statistics: CopiedStatistics;
}

export class StoredLeafReader implements LeafReader {
  ready: number;
  private rowsTaken = 0;

  private constructor(private readonly chunk: StoredChunk) {
    this.ready = chunk.rows;
  }

  /**
   * The whole chunk must be in memory. Returns nothing if any page is out of the ordinary, and
   * leaves it to a decoder to read that page or to say what is wrong with it.
   */
  static async open(
    { leaf, bytes, place, groupRows: rows }: ChunkContext,
    statistics: CopiedStatistics,
  ): Promise<StoredLeafReader | undefined> {
    const { codec, start, size } = bytes.chunk;
    const stream = new PageStream(bytes, place);
    const pages: StoredPage[] = [];
    let rowsLeft = rows;
    while (rowsLeft > 0) {
      const header = await stream.next();
      if (!header || header.position + header.storedSize > start + size) return undefined;
      if (!canCopy(header, pages[0]?.header, leaf, codec)) return undefined;
      if (header.kind !== PageKind.Dictionary) rowsLeft -= header.values;
      pages.push({ header, body: await stream.body(header) });
    }
    if (rowsLeft < 0) return undefined;
    return new StoredLeafReader({ leaf, place, codec, rows, pages, statistics });
  }

  async advance(): Promise<void> {
    // Every row is ready from the start.
  }

  take(rows: number): Vector {
    this.ready -= rows;
    this.rowsTaken = rows;
    return new StoredVector(this.chunk.leaf.type, rows, this.chunk);
  }

  /** The nulls of the structs around the leaf stay in its pages. */
  shell(): Shell {
    return { length: this.rowsTaken, values: 0, validity: 0 };
  }
}

/** Only encodings that every reader knows are passed on. */
function canCopy(
  { kind, encoding, values, details }: PageHeader,
  first: PageHeader | undefined,
  { physical, maxDefinition }: Leaf,
  codec: Codec,
): boolean {
  if (kind === PageKind.Dictionary) return !first && encoding === Encoding.Plain;
  const isCommon =
    encoding === Encoding.Plain ||
    (encoding === Encoding.Dictionary && first?.kind === PageKind.Dictionary) ||
    (encoding === Encoding.Runs && physical === Physical.Boolean);
  if (!isCommon || values === 0) return false;
  if (kind === PageKind.DataV2) return true;
  if (maxDefinition > 0 && details[FIELDS.data.definitionEncoding] !== Encoding.Runs) return false;
  // These levels are compressed with the values, and only Snappy lets us change them in place.
  return maxDefinition === 1 || codec === Codec.Snappy || codec === Codec.None;
}
