// The general path: parquet-wasm writes a file of one column in memory, and we take its chunks.
// It and apache-arrow are slow to load, so `import()` this file.
import { Schema as ArrowSchema, Table as ArrowTable, tableToIPC } from 'apache-arrow';
import type { CompressionCodec } from 'hyparquet';
import { CompressionCodecs, Encodings, ParquetTypes } from 'hyparquet/src/constants.js';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import parquetWasm from 'parquet-wasm/node';
import { VectorBuilder } from '../../../engine/columns/builder.js';
import { toArrowSchema, toRecordBatch } from '../../../engine/columns/to-arrow.js';
import type { Vector } from '../../../engine/columns/vector.js';
import { DataError } from '../../../engine/errors.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Scope } from '../../../engine/memory/scope.js';
import type { Field } from '../../../engine/plan/types.js';
import type { ColumnEncoder, EncodedColumn } from './column-encoder.js';
import { type FieldNote, withNotes } from './field-notes.js';
import type { ColumnChunk, Struct } from './thrift.js';

export class GeneralColumn implements ColumnEncoder {
  private readonly rows: VectorBuilder;

  constructor(
    private readonly field: Field,
    private readonly codec: CompressionCodec,
    scope: Scope,
    private readonly scratch: Arena,
    private readonly notes: readonly FieldNote[] = [],
  ) {
    this.rows = new VectorBuilder(field.type, scope);
  }

  append(vector: Vector): void {
    this.scratch.reset();
    this.rows.append(vector, this.scratch);
  }

  finish(): EncodedColumn {
    const file = this.writeFile();
    const view = new DataView(file.buffer, file.byteOffset, file.length);
    const footerSize = view.getUint32(file.length - 8, true);
    const footer = deserializeTCompactProtocol({ view, offset: file.length - 8 - footerSize });
    const [rowGroup] = footer.field_4 as Struct[];
    const chunks = (rowGroup?.field_1 ?? []) as Struct[];
    return {
      elements: (footer.field_2 as Struct[]).slice(1).map(withoutIntegerType),
      chunks: chunks.map((chunk) => takeChunk(file, chunk.field_3 as Struct)),
    };
  }

  private writeFile(): Uint8Array {
    const { field, rows, scratch } = this;
    const { length } = rows;
    scratch.reset();
    const batch = toRecordBatch(
      { length, columns: [rows.view()] },
      new ArrowSchema([withNotes(toArrowSchema([field]).fields[0]!, this.notes)]),
      scratch,
    );
    const properties = new parquetWasm.WriterPropertiesBuilder()
      .setCompression(parquetWasm.Compression[this.codec])
      .setStatisticsEnabled(parquetWasm.EnabledStatistics.Chunk)
      .setMaxRowGroupSize(Math.max(length, 1));
    try {
      const table = parquetWasm.Table.fromIPCStream(tableToIPC(new ArrowTable(batch)));
      return parquetWasm.writeParquet(table, properties.build());
    } catch (cause) {
      const message = `Column "${field.name}" cannot be written as Parquet: ${(cause as Error).message}.`;
      throw new DataError('INVALID_VALUE', message, { column: field.name, cause });
    }
  }
}

/** That logical type has a field of one byte, which `serialize` lacks. The converted type remains. */
function withoutIntegerType(element: Struct): Struct {
  const logicalType = element.field_10 as Struct | undefined;
  return logicalType?.field_10 ? { ...element, field_10: undefined } : element;
}

function takeChunk(file: Uint8Array, metadata: Struct): ColumnChunk {
  const dataStart = Number(metadata.field_9);
  const start = Number(metadata.field_11 ?? dataStart);
  return {
    bytes: file.subarray(start, start + Number(metadata.field_7)),
    dictionarySize: dataStart - start,
    path: (metadata.field_3 as Uint8Array[]).map((name) => Buffer.from(name).toString()),
    type: ParquetTypes[metadata.field_1 as number]!,
    codec: CompressionCodecs[metadata.field_4 as number]!,
    encodings: (metadata.field_2 as number[]).map((encoding) => Encodings[encoding]!),
    values: Number(metadata.field_5),
    uncompressedSize: Number(metadata.field_6),
    statistics: metadata.field_12 ? detached(metadata.field_12 as Struct) : undefined,
  };
}

/** Bounds are views of the file in memory, which they would keep alive until ours is finished. */
function detached(statistics: Struct): Struct {
  const copy = (value: unknown): unknown => (value instanceof Uint8Array ? value.slice() : value);
  return Object.fromEntries(Object.entries(statistics).map(([id, value]) => [id, copy(value)]));
}
