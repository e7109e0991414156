import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { float64sAt } from '../../../../src/engine/memory/views.js';
import { scratchFolder } from '../../../support/task.js';
import { DOUBLE, INT32, bytesOf, column, craft, int32s, page } from './crafting.js';
import { duckdbFile, duckdbRows, expectRows, read, readBothWays } from './reading.js';

const bytesIn = (reads) => reads.reduce((sum, { length }) => sum + length, 0);

test('only the wanted columns are read, and neighbours in one read', async () => {
  const query =
    'select hash(i) a, hash(i + 1) b, hash(i + 2) c, hash(i + 3) d from range(5000) t(i)';
  const select = ([a, b, , d]) => [d, a, b];
  const { reads, pieces } = await read(await duckdbFile(query), { select });
  expect(reads).toHaveLength(2);
  expect(bytesIn(reads)).toBe(pieces[0].bytes);
});

test('a count reads nothing but the footer', async () => {
  const { rows, reads } = await read(await duckdbFile('from range(5000)'), { select: () => [] });
  expect([rows.length, reads]).toEqual([5000, []]);
});

test('a row group that lies past 4 GiB is read', async () => {
  const path = join(scratchFolder(), 'sparse.parquet');
  const start = 5 * 2 ** 30;
  const tail = craft(column(INT32), [page(2, int32s(7, 8))], { start });
  const descriptor = openSync(path, 'w');
  writeSync(descriptor, 'PAR1');
  writeSync(descriptor, tail, 0, tail.length, start);
  closeSync(descriptor);
  expect((await readBothWays(path)).rows).toEqual([[7], [8]]);
});

test.each([
  [1, false],
  [3, false],
  [1, true],
])(
  'a huge row group is read in bounded memory by %i threads (general path: %s)',
  async (threads, generalPathOnly) => {
    const pageRows = 50_000;
    const pages = Array.from({ length: 160 }, (_, index) =>
      page(pageRows, bytesOf(new Float64Array(pageRows).fill(index))),
    );
    let row = 0;
    let peak = 0;
    const { pieces, reads } = await read(craft(column(DOUBLE), pages), {
      generalPathOnly,
      settings: { threads, batchRows: 30_000 },
      onBatch({ length, columns }, task) {
        const values = float64sAt(columns[0].values, length);
        const pageOf = (position) => Math.floor(position / pageRows);
        expect([values[0], values.at(-1)]).toEqual([pageOf(row), pageOf(row + length - 1)]);
        row += length;
        peak = Math.max(peak, task.memory.bytes);
      },
    });
    expect(row).toBe(8_000_000);
    expect(pieces).toHaveLength(threads);
    expect(peak).toBeLessThan(24 << 20);
    expect(bytesIn(reads)).toBeLessThan(64e6 * 1.1);
  },
);

test('a part of a row group goes straight to its page if the file has an index', async () => {
  const data = Array.from({ length: 40_000 }, (_, row) => row / 3);
  const columnData = [{ name: 'value', data, type: 'DOUBLE', offsetIndex: true }];
  const file = Buffer.from(parquetWriteBuffer({ columnData, pageSize: 1000, rowGroupSize: 1e6 }));
  const { rows, pieces, reads } = await readBothWays(file, { settings: { morselBytes: 5000 } });
  expectRows(rows.flat(), data);
  expect(pieces.length).toBeGreaterThan(4);
  expect(reads.length).toBeLessThanOrEqual(pieces.length * 5);
});

test('parts of a row group may start inside a page, and know their first row', async () => {
  const query = `select i, 'v' || i % 9, if(i % 3 = 0, null, 't' || i), i % 2 = 0, range(i % 4) from range(3001) t(i)`;
  const path = await duckdbFile(query);
  const { schema, rows, pieces } = await readBothWays(path, {
    settings: { threads: 3, morselBytes: 1 },
  });
  expect(pieces.map(({ firstRow }) => firstRow)).toEqual([0, 1000, 2000]);
  expectRows(rows, await duckdbRows(path, schema));
});
