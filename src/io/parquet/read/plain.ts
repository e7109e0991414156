import type { Bytes } from '../../../engine/columns/block.js';
import { kernels } from '../../../engine/kernels/kernels.js';
import type { Arena } from '../../../engine/memory/arena.js';
import type { Address } from '../../../engine/memory/heap.js';
import type { Leaf } from './schema.js';
import { Physical } from './thrift.js';

/** The fewest bits that one value takes. Only byte arrays may take more. */
function leastBits({ physical, typeLength }: Leaf): number {
  switch (physical) {
    case Physical.Boolean:
      return 1;
    case Physical.Int64:
    case Physical.Double:
      return 64;
    case Physical.Int96:
    case Physical.FixedBytes:
      return typeLength * 8;
    default:
      return 32;
  }
}

/** Reads PLAIN values, which lie end to end, some at a time. */
export class PlainValues {
  private bitsRead = 0;
  private readonly bits: number;

  constructor(
    private readonly leaf: Leaf,
    private readonly bytes: Bytes,
  ) {
    this.bits = leastBits(leaf);
  }

  /**
   * The next values as slots of their physical type, or 0 if the page has too few. A float is
   * widened, and every kind of byte array is a slice of the page.
   */
  read(count: number, arena: Arena): Address {
    const { physical, typeLength } = this.leaf;
    const bytesRead = Math.floor(this.bitsRead / 8);
    const source = this.bytes.address + bytesRead;
    let bits = count * this.bits;
    if (this.bitsRead + bits > this.bytes.size * 8) return 0;
    const slots = arena.allocate(count * 8);
    switch (physical) {
      case Physical.Boolean:
        kernels.bitsToMask(source, this.bitsRead % 8, count, slots);
        break;
      case Physical.Float:
        kernels.extendFloat32s(source, count, slots);
        break;
      case Physical.Int96:
      case Physical.FixedBytes:
        kernels.evenSpans(source, typeLength, count, slots);
        break;
      case Physical.ByteArray:
        bits = 8 * kernels.sliceByteArrays(source, this.bytes.size - bytesRead, count, slots);
        if (bits < 0) return 0;
        break;
      default:
        // A page puts its values at any address, and slots must be aligned.
        kernels.copyUnaligned(slots, source, bits / 8);
    }
    this.bitsRead += bits;
    return slots;
  }
}
