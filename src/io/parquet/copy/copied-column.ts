// The writing half of a copy. We write a column as optional, so its levels are 1 for a value and 0
// for a null. A leaf that had more optional fields on its path, or none, gets new levels in front of
// the same values.
import type { Encoding as EncodingName } from 'hyparquet';
import { CompressionCodecs, Encodings, ParquetTypes } from 'hyparquet/src/constants.js';
import type { Bytes } from '../../../engine/columns/block.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Scope } from '../../../engine/memory/scope.js';
import { bytesAt } from '../../../engine/memory/views.js';
import type { Field } from '../../../engine/plan/types.js';
import { damaged } from '../read/faults.js';
import { levelWidth, newRunCursor } from '../read/levels.js';
import { bytesAfter } from '../read/page-contents.js';
import { Codec, FIELDS, PageKind, asCount } from '../read/thrift.js';
import { ByteBuffer } from '../write/byte-buffer.js';
import type { ColumnEncoder, EncodedColumn } from '../write/column-encoder.js';
import { schemaElements } from '../write/schema.js';
import { type Struct, pageHeader, serialize } from '../write/thrift.js';
import type { StoredChunk, StoredPage } from './stored-chunk.js';

/** The levels of a version 1 page follow their size, a u32. */
const SIZE_PREFIX = 4;
const LONGEST_SNAPPY_COPY = 64;
/** No sound Snappy stream grows by more. It bounds the memory that a page can ask for. */
const MOST_SNAPPY_GROWTH = 32;
const LEVELS_TOO_LONG = 'the levels of a page are longer than the page';
const BAD_STREAM = 'a page cannot be decompressed';

export class CopiedColumn implements ColumnEncoder {
  private readonly bytes: ByteBuffer;
  private uncompressedSize = 0;
  /** Of the pages whose levels were read. */
  private readonly seen = { rows: 0, nulls: 0 };

  constructor(
    private readonly field: Field,
    private readonly chunk: StoredChunk,
    scope: Scope,
    private readonly scratch: Arena,
  ) {
    this.bytes = new ByteBuffer(scope);
  }

  append(): void {
    // The chunk has the rows of every batch.
  }

  finish(): EncodedColumn {
    const { leaf, codec, rows, pages } = this.chunk;
    const encodings = new Set<EncodingName>(['RLE']);
    let dictionarySize = 0;
    for (const page of pages) {
      this.scratch.reset();
      const { kind, encoding, size } = page.header;
      encodings.add(Encodings[encoding]!);
      if (kind === PageKind.DataV2) this.addVersion2(page);
      else if (kind === PageKind.Data && leaf.maxDefinition !== 1) this.addWithNewLevels(page);
      else this.addVersion1(page, codec === Codec.None ? page.body.size : size, [page.body]);
      if (kind === PageKind.Dictionary) dictionarySize = this.bytes.size;
    }
    const chunk = {
      bytes: this.bytes.view(),
      dictionarySize,
      path: [this.field.name],
      type: ParquetTypes[leaf.physical]!,
      codec: CompressionCodecs[codec]!,
      encodings: [...encodings],
      values: rows,
      uncompressedSize: this.uncompressedSize,
      statistics: this.statistics(),
    };
    return { elements: schemaElements(this.field), chunks: [chunk] };
  }

  private statistics(): Struct {
    const { rows, statistics } = this.chunk;
    const nulls = this.seen.rows === rows ? this.seen.nulls : statistics.nulls;
    const [min, max] = [statistics.min, statistics.max].map((bound) =>
      bound === undefined ? undefined : Buffer.from(bound, 'latin1'),
    );
    const count = nulls <= rows ? BigInt(nulls) : undefined;
    return { field_3: count, field_5: max, field_6: min, field_7: statistics.isMaxExact };
  }

  private addWithNewLevels(page: StoredPage): void {
    const { body, header } = page;
    const isSnappy = this.chunk.codec === Codec.Snappy;
    const total = isSnappy ? header.size : body.size;
    if (total > body.size * MOST_SNAPPY_GROWTH) this.fail(BAD_STREAM);
    const startOf = (size: number): Bytes => {
      if (size > total) this.fail(LEVELS_TOO_LONG);
      return { address: isSnappy ? this.decompressStart(page, size) : body.address, size };
    };
    const old = startOf(
      this.chunk.leaf.maxDefinition === 0
        ? 0
        : SIZE_PREFIX + bytesAt(startOf(SIZE_PREFIX).address, SIZE_PREFIX).readUInt32LE(),
    );
    const levels = this.newLevels(bytesAfter(old, Math.min(SIZE_PREFIX, old.size)), header.values);
    const size = total - old.size + levels.size;
    if (!isSnappy) return this.addVersion1(page, size, [levels, bytesAfter(body, old.size)]);

    const address = this.scratch.allocate(body.size + total + levels.size + 32);
    // prettier-ignore
    const storedSize = kernels.replaceSnappyStart(
      body.address, body.size, total, old.address, old.size, levels.address, levels.size, address,
    );
    if (storedSize === 0) this.fail(BAD_STREAM);
    this.addVersion1(page, size, [{ address, size: storedSize }]);
  }

  /** The first `size` bytes of a page, and as many more as a copy from them can take. */
  private decompressStart({ body, header }: StoredPage, size: number): number {
    const wanted = Math.min(size + LONGEST_SNAPPY_COPY, header.size);
    const start = this.scratch.allocate(wanted);
    if (!kernels.decompressSnappyStart(body.address, body.size, header.size, wanted, start)) {
      this.fail(BAD_STREAM);
    }
    return start;
  }

  /** Its levels are not compressed, so any codec will do. */
  private addVersion2({ header, body }: StoredPage): void {
    const { details, values: rows } = header;
    const start = asCount(details[FIELDS.dataV2.repetitionSize]);
    const end = start + asCount(details[FIELDS.dataV2.definitionSize]);
    if (!(end <= Math.min(body.size, header.size))) this.fail(LEVELS_TOO_LONG);
    const nullsBefore = this.seen.nulls;
    const old = { address: body.address + start, size: end - start };
    const levels = bytesAfter(this.newLevels(old, rows), SIZE_PREFIX);
    const size = header.size - end + levels.size;
    const struct = {
      field_1: PageKind.DataV2,
      field_2: size,
      field_3: body.size - end + levels.size,
      field_8: {
        field_1: rows,
        field_2: this.seen.nulls - nullsBefore,
        field_3: rows,
        field_4: header.encoding,
        field_5: levels.size,
        field_6: 0,
        field_7: details[FIELDS.dataV2.isCompressed] !== false,
      },
    };
    this.add(struct, size, [levels, bytesAfter(body, end)]);
  }

  /** Levels of one bit, after their size. */
  private newLevels(old: Bytes, rows: number): Bytes {
    const { scratch } = this;
    const most = this.chunk.leaf.maxDefinition;
    const present = scratch.filled(rows, 1);
    const cursor = newRunCursor(scratch);
    kernels.openRuns(cursor, old.address, old.size, levelWidth(most));
    if (most > 0 && !kernels.skipRepeatedRun(cursor, rows, most)) {
      const levels = scratch.allocate(rows * 4);
      if (!kernels.readRuns(cursor, rows, most + 1, levels)) {
        this.fail('the levels of a page are malformed');
      }
      kernels.levelsReaching(levels, rows, most, present);
      this.seen.nulls += rows - kernels.countMask(present, rows);
    }
    this.seen.rows += rows;
    const address = scratch.allocate(SIZE_PREFIX + rows * 2 + 16);
    const size = kernels.encodeLevelRuns(present, rows, 1, address + SIZE_PREFIX);
    bytesAt(address, SIZE_PREFIX).writeUInt32LE(size);
    return { address, size: SIZE_PREFIX + size };
  }

  private addVersion1({ header }: StoredPage, size: number, parts: readonly Bytes[]): void {
    const type = header.kind === PageKind.Dictionary ? 'DICTIONARY_PAGE' : 'DATA_PAGE';
    const contents = {
      type,
      values: header.values,
      encoding: Encodings[header.encoding]!,
    } as const;
    const storedSize = parts.reduce((sum, part) => sum + part.size, 0);
    this.add(pageHeader(contents, size, storedSize), size, parts);
  }

  private add(header: Struct, size: number, parts: readonly Bytes[]): void {
    const serialized = serialize(header);
    this.bytes.appendBytes(serialized);
    for (const part of parts) this.bytes.append(part.address, part.size);
    this.uncompressedSize += serialized.length + size;
  }

  private fail(reason: string): never {
    throw damaged(this.chunk.place, reason);
  }
}
