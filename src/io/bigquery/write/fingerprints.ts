// What a set of rows is, in a few numbers. The bytes of staged files depend on which thread got which
// rows, so jobs are named after a sum of the rows' hashes, which depends on no order.
import type { Batch, FlatVector } from '../../../engine/columns/vector.js';
import type { Arena } from '../../../engine/memory/arena.js';
import { bytesAt, int32sAt } from '../../../engine/memory/views.js';
import { hashRows } from '../../../engine/operators/keys/partition.js';

/** The number of rows, and two sums modulo 2^32. */
export type Fingerprint = [rows: number, first: number, second: number];

export class Fingerprints {
  readonly byDay = new Map<number | null, Fingerprint>();

  add(batch: Batch, days: FlatVector | undefined, arena: Arena): void {
    const { length } = batch;
    const halves = int32sAt(hashRows(batch, 0, arena), length * 2);
    const dayOfRow = days && int32sAt(days.values, length);
    const hasDay = days?.validity ? bytesAt(days.validity, length) : undefined;
    let lastDay: number | null | undefined;
    let sums!: Fingerprint;
    for (let row = 0; row < length; row++) {
      const day = !dayOfRow || hasDay?.[row] === 0 ? null : dayOfRow[row]!;
      if (day !== lastDay) sums = this.of((lastDay = day));
      // Unmixed, the hashes are nearly linear, and two rows could swap a value unnoticed.
      const mixed = mix(halves[row * 2]! ^ mix(halves[row * 2 + 1]!));
      sums[0]++;
      sums[1] = (sums[1] + mixed) | 0;
      sums[2] = (sums[2] + mix(mixed + halves[row * 2 + 1]!)) | 0;
    }
  }

  absorb(other: ReadonlyMap<number | null, Fingerprint>): void {
    for (const [day, [rows, first, second]] of other) {
      const sums = this.of(day);
      this.byDay.set(day, [sums[0] + rows, (sums[1] + first) | 0, (sums[2] + second) | 0]);
    }
  }

  private of(day: number | null): Fingerprint {
    if (!this.byDay.has(day)) this.byDay.set(day, [0, 0, 0]);
    return this.byDay.get(day)!;
  }
}

/** The last step of MurmurHash3. */
function mix(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}
