// Which chunks can go from one Parquet file into another undecoded, to judge by the footer.
import { MAX_SHORT_DECIMAL_PRECISION } from '../../../engine/columns/vector.js';
import type { CopyTerms } from '../../../engine/connectors.js';
import { ChunkField } from '../../../engine/kernels/parquet-footer.js';
import { isFloat } from '../../../engine/plan/types.js';
import { type Chunk, type ParquetLayout, bytesOf, fieldsOf } from '../read/layout.js';
import type { Leaf } from '../read/schema.js';
import { statisticsOf } from '../read/statistics.js';
import { type Codec, Physical } from '../read/thrift.js';

export interface ParquetCopyTerms extends CopyTerms {
  readonly codec: Codec;
  /** A copied row group stays whole. Smaller ones are merged and larger ones cut, so decoded. */
  readonly leastRows: number;
  readonly mostRows: number;
}

/** What a footer says of a chunk that still holds for its copy. Bounds have a character a byte. */
export interface CopiedStatistics {
  /** NaN if unknown. */
  readonly nulls: number;
  readonly min?: string;
  readonly max?: string;
  readonly isMaxExact?: boolean | undefined;
}

/** The most digits that a decimal stored as INT32 has. */
export const MAX_INT32_DECIMAL_PRECISION = 9;
/** Longer values would bloat a footer, so their column goes without bounds. */
export const LONGEST_BOUND = 256;

export function meetsTerms(leaf: Leaf, chunk: Chunk, terms: ParquetCopyTerms): boolean {
  return (
    chunk.codec === terms.codec &&
    chunk.values >= terms.leastRows &&
    chunk.values <= terms.mostRows &&
    isStoredAsWeWould(leaf)
  );
}

/** Whether decoding and encoding would leave each value's bytes as they are. */
function isStoredAsWeWould({ annotation, physical }: Leaf): boolean {
  switch (annotation.kind) {
    case 'none':
    case 'text':
    case 'date':
      return physical !== Physical.Int96 && physical !== Physical.FixedBytes;
    case 'integer':
      return annotation.signed && annotation.bits >= 32;
    case 'timestamp':
      return annotation.digits === 6 && physical === Physical.Int64;
    case 'decimal': {
      const { precision } = annotation;
      // Our two encoders disagree on where a single digit goes.
      if (precision === 1 || precision > MAX_SHORT_DECIMAL_PRECISION) return false;
      return (
        physical === (precision > MAX_INT32_DECIMAL_PRECISION ? Physical.Int64 : Physical.Int32)
      );
    }
    default:
      return false;
  }
}

export function copiedStatistics(
  layout: ParquetLayout,
  group: number,
  leaf: Leaf,
): CopiedStatistics {
  const { nulls, min: trustedMin, max: trustedMax } = statisticsOf(layout, group, leaf);
  // We give floats bounds only where there is no NaN, and a footer does not tell.
  if (trustedMin === undefined || trustedMax === undefined || isFloat(leaf.type)) return { nulls };
  const field = fieldsOf(layout, group, leaf.index);
  const isOld = Number.isNaN(field(ChunkField.Min));
  const min = bytesOf(layout, field(isOld ? ChunkField.OldMin : ChunkField.Min))!;
  const max = bytesOf(layout, field(isOld ? ChunkField.OldMax : ChunkField.Max))!;
  if (Math.max(min.length, max.length) > LONGEST_BOUND) return { nulls };
  const exactness = field(ChunkField.MaxIsExact);
  return {
    nulls,
    min: Buffer.from(min).toString('latin1'),
    max: Buffer.from(max).toString('latin1'),
    isMaxExact: Number.isNaN(exactness) ? undefined : exactness === 1,
  };
}
