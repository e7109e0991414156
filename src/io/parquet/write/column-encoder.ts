import type { Vector } from '../../../engine/columns/vector.js';
import type { ColumnChunk, Struct } from './thrift.js';

export interface EncodedColumn {
  /** The column's part of the file's schema, depth first. */
  readonly elements: readonly Struct[];
  /** One for each leaf. */
  readonly chunks: readonly ColumnChunk[];
}

/** Encodes one top-level column of one row group. Its memory is in the row group's scope. */
export interface ColumnEncoder {
  append(vector: Vector): void;
  finish(): EncodedColumn;
}
