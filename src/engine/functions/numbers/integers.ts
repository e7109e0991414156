import { type FlatVector, MAX_SHORT_DECIMAL_PRECISION, widthOf } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import { Arithmetic } from '../../kernels/operations.js';
import type { Arena } from '../../memory/arena.js';
import type { Address } from '../../memory/heap.js';
import { int64sAt } from '../../memory/views.js';
import { type DataType, INT64 } from '../../plan/types.js';
import { written } from '../computation.js';
import { boundsOf, fitsType, powerOfTen } from './exact.js';

/** The largest power of ten in an int64. */
const MOST_DIGITS_A_STEP = MAX_SHORT_DECIMAL_PRECISION;

/**
 * Whole numbers on their way through kernels: integers, unscaled decimals, days or microseconds.
 * Each step declines the rows that overflow it, so steps must run within `withKernel`.
 */
export class Integers {
  constructor(
    readonly address: Address,
    /** 4, 8 or 16 bytes. */
    readonly width: number,
    readonly length: number,
    private readonly arena: Arena,
    /** The number in every row, if they are known to be the same. */
    private readonly shared?: bigint,
  ) {}

  static of({ values, type, length }: FlatVector, arena: Arena, shared?: bigint): Integers {
    return new Integers(values, widthOf(type), length, arena, shared);
  }

  /** The same numbers in slots of 8 bytes. */
  short(): Integers {
    if (this.width === 8) return this;
    const { address, length, width } = this;
    return this.next(8, (target) =>
      width === 4
        ? kernels.extendInt32s(address, length, true, target)
        : kernels.narrowInt128s(address, length, target),
    );
  }

  /** An int64 for every row, all the same. */
  constant(value: bigint): Integers {
    return this.next(8, (target) => {
      int64sAt(target, 1)[0] = value;
      kernels.repeatSlot(8, target, this.length, target);
    });
  }

  /** Arithmetic in 64 bits. */
  calculate(operation: Arithmetic, other: Integers | bigint): Integers {
    const left = this.short();
    const right = typeof other === 'bigint' ? this.constant(other) : other.short();
    return this.next(8, (target) =>
      kernels.calculateInt64s(operation, left.address, right.address, this.length, target),
    );
  }

  floorDivide(divisor: bigint): Integers {
    const { address, length } = this.short();
    return this.next(8, (target) => kernels.floorDivideInt64s(address, divisor, length, target));
  }

  /** Negates every number, or with `onlyNegatives` only those. */
  negate(onlyNegatives: boolean = false): Integers {
    const { address, width, length } = this.atLeastShort();
    return this.next(width, (target) =>
      kernels.negateIntegers(address, width, Number(onlyNegatives), length, target),
    );
  }

  /** Rounds down to a multiple of `step`. */
  floorTo(step: bigint): Integers {
    return this.floorDivide(step).calculate(Arithmetic.Multiply, step);
  }

  addWide(other: Integers, negate: boolean): Integers {
    const [left, right] = [this.atLeastShort(), other.atLeastShort()];
    return this.next(16, (target) =>
      kernels.addToInt128s(
        left.address,
        left.width,
        right.address,
        right.width,
        Number(negate),
        this.length,
        target,
      ),
    );
  }

  multiplyWide(other: Integers): Integers {
    const [left, right] = [this.atLeastShort(), other.atLeastShort()];
    return this.next(16, (target) =>
      kernels.multiplyToInt128s(
        left.address,
        left.width,
        right.address,
        right.width,
        this.length,
        target,
      ),
    );
  }

  divideWide(divisors: Integers, rounding: 'halfUp' | 'down'): Integers {
    const [{ address, width, length }, right] = [this.atLeastShort(), divisors.short()];
    const round = Number(rounding === 'halfUp');
    return this.next(16, (target) =>
      kernels.divideToInt128s(address, width, right.address, round, length, target),
    );
  }

  /** Multiplies by a power of ten, in slots of `width` bytes if that is 16 and otherwise of 8. */
  scaleUp(digits: number, width: number): Integers {
    if (digits <= 0) return this;
    const product = this.shared === undefined ? undefined : this.shared * powerOfTen(digits);
    if (product !== undefined && fitsType(product, INT64)) return this.constant(product);
    const step = Math.min(digits, MOST_DIGITS_A_STEP);
    const factor = this.constant(powerOfTen(step));
    const scaled =
      width === 16 ? this.multiplyWide(factor) : this.calculate(Arithmetic.Multiply, factor);
    return scaled.scaleUp(digits - step, width);
  }

  /** Divides by a power of ten. */
  scaleDown(digits: number, rounding: 'halfUp' | 'down'): Integers {
    if (digits <= 0) return this;
    const step = Math.min(digits, MOST_DIGITS_A_STEP);
    // Only the last digit dropped decides the rounding.
    const scaled = this.divideWide(
      this.constant(powerOfTen(step)),
      step === digits ? rounding : 'down',
    );
    return scaled.scaleDown(digits - step, rounding);
  }

  /** The slots of an integer or decimal type, declining the rows that are outside its range. */
  checkedAs(type: DataType): Address {
    const [least, most] = boundsOf(type);
    if (widthOf(type) === 16) {
      const address = this.as(type);
      kernels.declineInt128sAbove(address, this.length, BigInt.asIntN(64, most), most >> 64n);
      return address;
    }
    const short = this.short();
    if (type.kind !== 'int64')
      kernels.declineInt64sOutside(short.address, this.length, least, most);
    return short.as(type);
  }

  /** The slots of a type that is known to hold every number. */
  as(type: DataType): Address {
    const width = widthOf(type);
    if (width === this.width) return this.address;
    const { address, length } = this.short();
    if (width === 8) return address;
    return this.next(width, (target) =>
      width === 4
        ? kernels.narrowInt64s(address, length, target)
        : kernels.extendInt64s(address, length, true, target),
    ).address;
  }

  atLeastShort(): Integers {
    return this.width === 4 ? this.short() : this;
  }

  private next(width: number, write: (target: Address) => void): Integers {
    const { length, arena } = this;
    return new Integers(written(arena, length * width, write), width, length, arena);
  }
}
