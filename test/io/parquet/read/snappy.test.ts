import fc from 'fast-check';
import { expect, test } from 'vitest';
import { kernels } from '../../../../src/engine/kernels/kernels.js';
import { withArena } from '../../../../src/engine/memory/arena.js';
import { PADDING } from '../../../../src/engine/memory/heap.js';
import { bytesAt } from '../../../../src/engine/memory/views.js';
import { seeded } from '../../../support/arbitraries.js';

const GUARD = 0xa5;

/** The output, or nothing if the stream is refused. Checks that nothing beyond the padding is hit. */
function decompress(stream, size) {
  return withArena((arena) => {
    const source = arena.allocate(stream.length);
    bytesAt(source, stream.length).set(stream);
    const target = arena.filled(size + 3 * PADDING, GUARD) + PADDING;
    const isSound = kernels.decompressSnappy(source, stream.length, target, size);
    const guards = [
      ...bytesAt(target - PADDING, PADDING),
      ...bytesAt(target + size + PADDING, PADDING),
    ];
    expect(new Set(guards)).toEqual(new Set([GUARD]));
    return isSound ? Buffer.from(bytesAt(target, size)) : undefined;
  });
}

const littleEndian = (value, bytes) =>
  Array.from({ length: bytes }, (_, at) => (value >>> (at * 8)) & 255);

const element = fc.oneof(
  fc.record({
    literal: fc.uint8Array({ minLength: 1, maxLength: 20 }),
    lengthBytes: fc.constant(0),
  }),
  fc.record({
    literal: fc.uint8Array({ minLength: 1, maxLength: 256, size: 'max' }),
    lengthBytes: fc.integer({ min: 1, max: 4 }),
  }),
  fc.record({
    kind: fc.integer({ min: 1, max: 3 }),
    length: fc.integer({ min: 1, max: 64 }),
    back: fc.oneof(fc.nat(20), fc.nat(2046)),
  }),
);

/** Streams with every form of element, which no one compressor makes, and what they stand for. */
const streams = fc.array(element, { maxLength: 120, size: 'max' }).map((elements) => {
  const body = [0, 42];
  const output = [42];
  for (const { literal, lengthBytes, kind, length: wanted, back } of elements) {
    if (literal) {
      const tag = (lengthBytes === 0 ? literal.length - 1 : 59 + lengthBytes) << 2;
      body.push(tag, ...littleEndian(literal.length - 1, lengthBytes), ...literal);
      output.push(...literal);
      continue;
    }
    const offset = 1 + (back % output.length);
    const length = kind === 1 ? 4 + (wanted % 8) : wanted;
    if (kind === 1) body.push(((offset >> 8) << 5) | ((length - 4) << 2) | 1, offset & 255);
    else body.push(((length - 1) << 2) | kind, ...littleEndian(offset, kind === 2 ? 2 : 4));
    for (let done = 0; done < length; done++) output.push(output.at(-offset));
  }
  const { length } = output;
  const declared = [length | 0x80, (length >> 7) | 0x80, length >> 14];
  return { stream: Buffer.from([...declared, ...body]), output: Buffer.from(output) };
});

test('every form of literal and copy is decompressed, overlapping ones too', () => {
  fc.assert(
    fc.property(streams, ({ stream, output }) => {
      expect(decompress(stream, output.length)?.toString('hex')).toBe(output.toString('hex'));
    }),
    seeded(100),
  );
});

test('a cut stream is refused, and a changed one stays within its target', () => {
  fc.assert(
    fc.property(streams, fc.nat(), fc.nat(255), ({ stream, output }, place, byte) => {
      expect(decompress(stream.subarray(0, place % stream.length), output.length)).toBeUndefined();
      const changed = Buffer.from(stream);
      changed[place % stream.length] = byte;
      decompress(changed, output.length);
    }),
    seeded(100),
  );
});

/** The stream with `start` in place of its first `dropped` bytes, or nothing if it is refused. */
function replaceStart(stream, total, dropped, start) {
  return withArena((arena) => {
    const [source, newStart] = [stream, start].map((bytes) => {
      const address = arena.allocate(bytes.length);
      bytesAt(address, bytes.length).set(bytes);
      return address;
    });
    const wanted = Math.min(total, dropped + 64);
    const old = arena.allocate(wanted);
    if (!kernels.decompressSnappyStart(source, stream.length, total, wanted, old)) return undefined;
    const room = stream.length + total + start.length + 32;
    const target = arena.allocate(room);
    const parts = [old, dropped, newStart, start.length];
    const size = kernels.replaceSnappyStart(source, stream.length, total, ...parts, target);
    expect(size).toBeLessThanOrEqual(room);
    return size === 0 ? undefined : Buffer.from(bytesAt(target, size));
  });
}

test('the start of a stream can be replaced, and just the streams that decompress are taken', () => {
  const change = fc.option(fc.tuple(fc.nat(), fc.nat(255)), { freq: 2 });
  const starts = fc.uint8Array({ maxLength: 100, size: 'max' });
  fc.assert(
    fc.property(streams, change, fc.nat(), starts, ({ stream, output }, damage, place, start) => {
      const changed = Buffer.from(stream);
      if (damage) changed[damage[0] % stream.length] = damage[1];
      const before = decompress(changed, output.length);
      const dropped = place % (output.length + 1);
      const replaced = replaceStart(changed, output.length, dropped, start);
      if (!before) return void expect(replaced).toBeUndefined();
      const expected = Buffer.concat([start, before.subarray(dropped)]);
      expect(decompress(replaced, expected.length)?.toString('hex')).toBe(expected.toString('hex'));
    }),
    seeded(400),
  );
});
