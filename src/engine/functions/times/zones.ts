// The date kernels know only UTC. For another zone, a timestamp is first shifted so that its UTC
// reading is what the zone's clocks show, and a result is shifted back.
import { timeZoneNamed } from '../../columns/time-zone.js';
import { type FlatVector, flatVector } from '../../columns/vector.js';
import { kernels } from '../../kernels/kernels.js';
import type { Arena } from '../../memory/arena.js';
import { bytesAt, float64sAt, int32sAt } from '../../memory/views.js';
import type { Call, CallOptions } from '../../plan/expressions.js';
import { type FlatComputation, spread } from '../computation.js';
import type { Semantics } from '../function.js';
import { floorDivide } from '../numbers/exact.js';
import { MICROS_A_SECOND } from './calendar.js';

export type Shift = (timestamps: FlatVector, arena: Arena) => FlatVector;

/** What a call that depends on the zone records of it. UTC is the default, and is left out. */
export function zoneOptions({ timeZone }: Semantics): CallOptions | undefined {
  return timeZone === 'UTC' ? undefined : { timeZone };
}

export function zoneOf(options: CallOptions | undefined): string {
  return (options?.timeZone as string | undefined) ?? 'UTC';
}

/** The seconds by which a zone is ahead of UTC at an instant. */
export function offsetAt(timeZone: string, timestamp: bigint): number {
  return timeZoneNamed(timeZone)!.offsetAt(Number(floorDivide(timestamp, MICROS_A_SECOND)));
}

/** From instants to the readings of a zone's clocks. */
export function toLocal(timeZone: string): Shift {
  const zone = timeZoneNamed(timeZone)!;
  return zone.isUtc ? (timestamps) => timestamps : shiftBy((seconds) => zone.offsetAt(seconds));
}

/** From the readings of a zone's clocks to instants. */
export function fromLocal(timeZone: string): Shift {
  const zone = timeZoneNamed(timeZone)!;
  return zone.isUtc
    ? (timestamps) => timestamps
    : shiftBy((seconds) => -zone.offsetOfLocal(seconds));
}

/** Runs a computation on the clocks of a call's zone: its timestamps, in and out, are local. */
export function inZone({ options }: Call, compute: FlatComputation): FlatComputation {
  const timeZone = zoneOf(options);
  const shifting =
    (shift: Shift): Shift =>
    (vector, arena) =>
      vector.type.kind === 'timestamp' ? shift(vector, arena) : vector;
  const [there, back] = [shifting(toLocal(timeZone)), shifting(fromLocal(timeZone))];
  return (args, length, arena) => {
    const local = args.map((arg) => there(spread(arg, arena), arena));
    return back(compute(local, length, arena), arena);
  };
}

function shiftBy(offsetFor: (seconds: number) => number): Shift {
  return ({ type, length, values, validity }, arena) => {
    const target = arena.allocate(length * 8);
    const shifts = arena.filled(length * 4, 0);
    kernels.timestampsToSeconds(values, length, target);
    const seconds = float64sAt(target, length);
    const offsets = int32sAt(shifts, length);
    const present = validity ? bytesAt(validity, length) : undefined;
    for (let row = 0; row < length; row++) {
      if (present?.[row] !== 0) offsets[row] = offsetFor(seconds[row]!);
    }
    kernels.shiftTimestamps(values, shifts, length, target);
    return flatVector(type, length, target, validity);
  };
}
