import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { fileOf, readCsv } from './reading.js';

const schema = 'id INT NOT NULL, note STRING';
const LINES = [
  'id,note',
  '1,"two',
  'lines"',
  '2',
  '',
  'x,"say ""hi"""',
  '3,a,b',
  '4,"a"b',
  ',none',
  '5,ok',
  '6,"open',
  '7,z',
];

test.each(['\n', '\r\n', '\r'])(
  'names the line, reason and text of each bad row, with %j',
  async (end) => {
    const text = LINES.join(end);
    for (const [contents, morselBytes] of [
      [text, 1],
      [text, 13],
      [text, 1000],
      [gzipSync(text), 13],
    ]) {
      const { rows, rejects } = await readCsv(contents, { schema, morselBytes });
      expect(rows.map(([id]) => id)).toEqual([1, 5]);
      expect(rejects.map(({ line, column, reason, text }) => [line, column, reason, text])).toEqual(
        [
          [4, undefined, expect.stringMatching(/^it has 1 field, not 2.*allowJaggedRows/), '2'],
          [6, 'id', '"x" is not an int32', 'x,"say ""hi"""'],
          [7, undefined, expect.stringMatching(/^it has 3 fields, not 2/), '3,a,b'],
          [8, undefined, expect.stringMatching(/^text follows the closing quote/), '4,"a"b'],
          [9, 'id', 'it is required, but is null', ',none'],
          [11, undefined, expect.stringMatching(/^a quote is never closed/), `6,"open${end}7,z`],
        ],
      );
    }
  },
);

test('checks the fields of every row, but only the values that are read', async () => {
  const { rows, rejects } = await readCsv('id,note\nx,a\n2\n', { schema, columns: [] });
  expect([rows.length, rejects.map(({ line }) => line)]).toEqual([1, [3]]);
});

/** A file that counts the bytes taken from it. */
function metered(file) {
  const meter = {
    ...file,
    bytesRead: 0,
    read(target, position) {
      meter.bytesRead += target.length;
      return file.read(target, position);
    },
  };
  return meter;
}

test('numbers bad rows all over a file without reading it again for each', async () => {
  const note = 'n'.repeat(200);
  const lines = Array.from(
    { length: 25_000 },
    (_, row) => `${row % 100 === 99 ? 'x' : row},${note}\r\n`,
  );
  const file = metered(fileOf(`id,note\r\n${lines.join('')}`));
  const { rejects } = await readCsv(file, { schema, columns: ['id'] });
  expect(rejects.map(({ line }) => line)).toEqual(
    Array.from({ length: 250 }, (_, index) => index * 100 + 101),
  );
  expect(file.bytesRead).toBeLessThan(file.size * 2.5);
});

describe('limits', () => {
  /** Ten gigabytes: `start`, and then `filler` over and over. */
  function hugeFile(start, filler) {
    const read = async (target, position) => {
      const turn = (position - start.length + filler.length * 100) % filler.length;
      target.fill(filler.slice(turn) + filler.slice(0, turn));
      if (position < start.length) target.write(start.slice(position));
    };
    return metered({ path: 'huge.csv', size: 10e9, version: '1', read });
  }

  test.each([
    ['an unclosed quote', 'id,note\n1,a\n2,b\n3,"open\n', '4,a plain row\n', 4],
    ['an unclosed quote in the header', '"id,note\n', '4,a plain row\n', 1],
    ['a line with no end', 'id,note\n1,a\n2,b\n3,', 'x', 4],
    ['endless fields', 'id,note\n1,a\n2,b\n3,', ',', 4],
  ])('%s in a huge file is refused at once', async (_, start, filler, line) => {
    const file = hugeFile(start, filler);
    const reading = readCsv(file, { schema, maxRecordBytes: 1 << 20 });
    await expect(reading).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', file: 'huge.csv', line });
    expect(file.bytesRead).toBeLessThan(10 << 20);
  });

  test('the record limit does not depend on the piece size', async () => {
    const text = `id,note\n1,a\n2,${'x'.repeat(98)}\n3,b\n`;
    for (const morselBytes of [5, 1000]) {
      expect((await readCsv(text, { maxRecordBytes: 100, morselBytes })).rows).toHaveLength(3);
      await expect(readCsv(text, { maxRecordBytes: 99, morselBytes })).rejects.toMatchObject({
        code: 'LIMIT_EXCEEDED',
        line: 3,
      });
    }
  });

  test('too many columns are refused', async () => {
    await expect(readCsv(`${'a,'.repeat(200_000)}\n`)).rejects.toThrow(/more than 100000 fields/);
  });
});
