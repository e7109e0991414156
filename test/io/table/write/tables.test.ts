import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, describe, expect, test } from 'vitest';
import { createEngine } from '../../../../src/io/engine.js';
import { scratchFolder } from '../../../support/task.js';
import { duckColumns } from '../../parquet/write/files.js';

const engine = createEngine({ threads: 4, memory: '256MB' });
afterAll(() => engine.close());

/** Its numbers are int32, where the engine would infer float64. */
function frameOf(columns) {
  const numbers = Object.keys(columns).filter((name) => typeof columns[name][0] === 'number');
  const cast = (c) => Object.fromEntries(numbers.map((name) => [name, c[name].cast('int32')]));
  return engine.fromColumns(columns).withColumns(cast);
}

const read = (path) => engine.readParquet(path).sort('id').toArray();
const sequence = (length, valueAt = (row) => row) =>
  Array.from({ length }, (_, row) => valueAt(row));
const filesIn = (path) =>
  readdirSync(path, { recursive: true })
    .filter((name) => /(^|\/)part-/.test(name))
    .sort();

function place(path, text = '') {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

describe('partitions', () => {
  test('null, NULL and the null marker stay three values, and the empty string is warned of', async () => {
    const path = scratchFolder();
    const k = [null, 'NULL', '__HIVE_DEFAULT_PARTITION__', ''];
    const warnings = [];
    const onWarning = (warning) => warnings.push(warning);
    const summary = await frameOf({ id: [1, 2, 3, 4], k }).writeParquet(path, {
      partitionBy: ['k'],
      onWarning,
    });
    expect(summary).toMatchObject({ rows: 4, partitions: 3, files: 3 });
    expect((await read(path)).map((row) => row.k)).toEqual([...k.slice(0, 3), null]);
    expect(JSON.stringify(warnings)).toContain('empty strings');
  });

  test('awkward values get one folder each, inside the table, and DuckDB reads them', async () => {
    const path = `${scratchFolder()}/table`;
    const k = ['AC/DC', '..', '50%', 'aé', 'a=b c'];
    await frameOf({ id: sequence(5), k }).writeParquet(path, { partitionBy: ['k'] });
    const folders = ['k=..', 'k=50%25', 'k=AC%2FDC', 'k=a%3Db c', 'k=aé'];
    expect(readdirSync(path).sort()).toEqual(['_SUCCESS', '_heddle', ...folders]);
    expect((await read(path)).map((row) => row.k)).toEqual(k);
    expect(await duckColumns(`SELECT k FROM '${path}/**/*.parquet' ORDER BY id`)).toEqual([k]);
  });

  test('partition columns keep their types', async () => {
    const path = scratchFolder();
    const frame = frameOf({ id: [1], code: ['12'], big: [5n], flag: [true] });
    await frame.writeParquet(path, { partitionBy: ['code', 'big', 'flag'] });
    expect(await read(path)).toEqual(await frame.toArray());
  });

  test('5,000 partitions get one file each', async () => {
    const path = scratchFolder();
    const frame = frameOf({ id: sequence(200_000), k: sequence(200_000, (row) => row % 5000) });
    expect(await frame.writeParquet(path, { partitionBy: ['k'] })).toMatchObject({
      files: 5000,
      rows: 200_000,
    });
    const sql = `SELECT count(DISTINCT id), count(*) FILTER (id % 5000 = k) FROM '${path}/**/*.parquet'`;
    expect(await duckColumns(sql)).toEqual([[200_000n], [200_000n]]);
  });

  test('large partitions are streamed beside small ones, in files of about the size asked', async () => {
    const path = scratchFolder();
    await duckColumns(
      `COPY (SELECT i AS id, md5(i::VARCHAR) AS text, (CASE WHEN i % 10 = 0 THEN i % 70 ELSE 31 + i % 2 END)::INT AS k
       FROM range(500000) AS t(i)) TO '${path}/in.parquet' (ROW_GROUP_SIZE 50000)`,
    );
    const options = { partitionBy: ['k'], fileSize: 1 << 20, rowGroupRows: 10_000 };
    const { files } = await engine
      .readParquet(`${path}/in.parquet`)
      .writeParquet(`${path}/out`, options);
    expect(files).toBeGreaterThan(18);
    expect(files).toBeLessThan(45);
    const totals = (from) =>
      duckColumns(
        `SELECT k::INT, count(*), bit_xor(hash(id, text)) FROM '${from}' GROUP BY 1 ORDER BY 1`,
      );
    expect(await totals(`${path}/out/**/*.parquet`)).toEqual(await totals(`${path}/in.parquet`));
  });

  test('a value too long for a folder fails before anything is committed', async () => {
    const path = `${scratchFolder()}/table`;
    const write = frameOf({ id: [1], k: ['x'.repeat(300)] }).writeParquet(path, {
      partitionBy: ['k'],
    });
    await expect(write).rejects.toMatchObject({ code: 'OUTPUT_UNWRITABLE', column: 'k' });
    expect(existsSync(path)).toBe(false);
  });
});

describe('modes', () => {
  const years = (ids, year) => frameOf({ id: ids, year });
  const partitionBy = ['year'];

  test('overwriting a partition leaves its neighbour untouched and no stale files', async () => {
    const path = scratchFolder();
    await years([1, 2], [2018, 2019]).writeParquet(path, { partitionBy });
    await years([3], [2019]).writeParquet(path, { partitionBy, mode: 'append' });
    const [untouched] = filesIn(path);
    const summary = await years([4], [2019]).writeParquet(path, {
      partitionBy,
      mode: 'overwrite-partitions',
    });
    expect(summary).toMatchObject({ files: 1, filesRemoved: 2 });
    expect(filesIn(path)).toEqual([untouched, expect.stringMatching(/^year=2019/)]);
    expect(await read(path)).toEqual([
      { id: 1, year: 2018 },
      { id: 4, year: 2019 },
    ]);
  });

  test('overwriting with four threads and then with one leaves no stale files or folders', async () => {
    const path = scratchFolder();
    const many = years(
      sequence(600_000),
      sequence(600_000, (row) => row % 2),
    );
    await many.writeParquet(path, { partitionBy, mode: 'overwrite' });
    const single = createEngine({ threads: 1 });
    await single
      .fromColumns({ id: [7] })
      .writeParquet(path, { mode: 'overwrite' })
      .finally(() => single.close());
    expect(readdirSync(path).sort()).toEqual(['_SUCCESS', '_heddle', ...filesIn(path)]);
    expect(await read(path)).toEqual([{ id: 7 }]);
  });

  test("another tool's partition is replaced however it is spelt, with its checksums", async () => {
    const path = scratchFolder();
    for (const name of [
      'year=007/part-0.parquet',
      'year=007/.part-0.parquet.crc',
      '_metadata',
      '.keep',
    ])
      place(`${path}/${name}`);
    await years([1], [7]).writeParquet(path, { partitionBy, mode: 'overwrite-partitions' });
    expect(readdirSync(path).sort()).toEqual(['.keep', '_SUCCESS', '_heddle', 'year=7']);
  });

  test('a job can overwrite the table that it reads', async () => {
    const path = scratchFolder();
    await frameOf({ id: [1, 2] }).writeParquet(path);
    await engine
      .readParquet(path)
      .select((c) => ({ id: c.id.add(10) }))
      .writeParquet(path, { mode: 'overwrite' });
    expect(await read(path)).toEqual([{ id: 11 }, { id: 12 }]);
  });

  test('a bad value on the last line leaves no output, and an old table whole', async () => {
    const folder = scratchFolder();
    place(`${folder}/in.csv`, `id\n${sequence(700_000).join('\n')}\nx\n`);
    const bad = engine.readCsv(`${folder}/in.csv`, { schema: { id: 'int64' } });
    await expect(bad.writeParquet(`${folder}/new/table`)).rejects.toMatchObject({
      code: 'BAD_ROW',
    });
    expect(readdirSync(folder)).toEqual(['in.csv']);

    await frameOf({ id: [1] }).writeParquet(`${folder}/old`);
    const before = readdirSync(`${folder}/old`, { recursive: true });
    await expect(bad.writeParquet(`${folder}/old`, { mode: 'overwrite' })).rejects.toMatchObject({
      code: 'BAD_ROW',
    });
    expect(readdirSync(`${folder}/old`, { recursive: true })).toEqual(before);
  });

  test('an empty result is a readable table, until rows take its place', async () => {
    const path = scratchFolder();
    const none = years([1], [2019]).filter((c) => c.id.lt(0));
    expect(await none.writeParquet(path, { partitionBy })).toMatchObject({
      rows: 0,
      files: 1,
      partitions: 0,
    });
    expect(await engine.readParquet(path).schema()).toEqual(await none.schema());
    expect(await duckColumns(`SELECT id, year FROM '${path}/**/*.parquet'`)).toEqual([[], []]);
    await years([1], [2019]).writeParquet(path, { partitionBy, mode: 'append' });
    await none.writeParquet(path, { partitionBy, mode: 'overwrite-partitions' });
    await expect(none.writeParquet(path, { mode: 'overwrite', failIfEmpty: true })).rejects.toThrow(
      /no rows/,
    );
    expect(filesIn(path)).toEqual([expect.stringMatching(/^year=2019/)]);
  });

  test.each([
    ['error', 'part-0.parquet', 'OUTPUT_EXISTS'],
    ['overwrite', 'input.csv', 'OUTPUT_REFUSED'],
    ['overwrite', 'another-table/part-0.parquet', 'OUTPUT_REFUSED'],
    ['append', '_delta_log/0.json', 'OUTPUT_REFUSED'],
    ['append', 'year=1/part-0.parquet', 'OUTPUT_REFUSED'],
    ['overwrite-partitions', 'year=1/part-0.parquet', 'OUTPUT_REFUSED'],
  ])('mode %s refuses a folder that holds %s', async (mode, name, code) => {
    const path = scratchFolder();
    place(`${path}/${name}`);
    await expect(frameOf({ id: [1] }).writeParquet(path, { mode })).rejects.toMatchObject({
      code,
      file: path,
    });
    expect(readdirSync(path)).toEqual([name.split('/')[0]]);
  });

  test('an append may widen and add columns, but not make the table unreadable', async () => {
    const path = scratchFolder();
    await frameOf({ id: [1] }).writeParquet(path);
    await frameOf({ id: [2n], note: ['new'] }).writeParquet(path, { mode: 'append' });
    await expect(frameOf({ id: ['3'] }).writeParquet(path, { mode: 'append' })).rejects.toThrow(
      /column "id" has a type/,
    );
    expect(await read(path)).toEqual([
      { id: 1n, note: null },
      { id: 2n, note: 'new' },
    ]);
  });

  test.each([
    [{ mode: 'replace' }, /one of error, append/],
    [{ partitionby: ['id'] }, /Did you mean "partitionBy"/],
    [{ partitionBy: [1] }, /names of columns/],
    [{ partitionBy: ['id', 'id'] }, /twice/],
    [{ partitionBy: ['tags'] }, /cannot name a folder/],
    [{ fileSize: -1 }, /fileSize/],
    [{ increment: { files: [] } }, /result of findNewFiles/],
    [{ singleFile: true, mode: 'append' }, /needs a folder/],
  ])('%j is refused', async (options, message) => {
    const path = `${scratchFolder()}/table`;
    await expect(frameOf({ id: [1], tags: [['a']] }).writeParquet(path, options)).rejects.toThrow(
      message,
    );
    expect(existsSync(path)).toBe(false);
  });

  test('tables are written together or not at all', async () => {
    const folder = scratchFolder();
    const frame = frameOf({ id: [1, 0] });
    const failing = frame.select((c) => ({ id: c.id.divide(c.id) }));
    const both = (second, path = `${folder}/b`) =>
      engine.writeAll([
        { frame, path: `${folder}/a` },
        { frame: second, path },
      ]);
    await expect(both(failing)).rejects.toMatchObject({ code: 'DIVISION_BY_ZERO' });
    await expect(both(frame, `${folder}/a/inner`)).rejects.toThrow(/overlap/);
    expect(readdirSync(folder)).toEqual([]);
    expect((await both(frame)).map(({ rows }) => rows)).toEqual([2, 2]);
  });
});

describe('order and single files', () => {
  test('one file has the rows in the order of the frame, whatever thread read them', async () => {
    const folder = scratchFolder();
    const text = `id\n${sequence(50_000).join('\n')}\n`;
    place(`${folder}/in.csv`, text);
    const sharded = createEngine({ threads: 3, morselSize: 3000 });
    await sharded
      .readCsv(`${folder}/in.csv`)
      .writeCsv(`${folder}/out.csv`)
      .finally(() => sharded.close());
    expect(readFileSync(`${folder}/out.csv`, 'utf8') === text).toBe(true);
    expect(readdirSync(folder)).toEqual(['in.csv', 'out.csv']);
  });

  test('the files of a sorted frame hold its rows in order, by name', async () => {
    const path = scratchFolder();
    const frame = frameOf({ id: sequence(60_000, (row) => (row * 7919) % 60_000) }).sort('id');
    const { files } = await frame.writeParquet(path, { fileSize: 20_000, rowGroupRows: 4000 });
    expect(files).toBeGreaterThan(3);
    const [ids] = await duckColumns(`FROM '${path}/*.parquet'`);
    expect(ids.every((id, row) => id === row) && ids.length).toBe(60_000);
  });

  test('a large sorted frame is shared among threads, and stays in order', async () => {
    const path = scratchFolder();
    const frame = frameOf({ id: sequence(18000).reverse() }).sort('id');
    const wide = frame.withColumns(() => ({ padding: 'x'.repeat(4000) }));
    expect(await wide.writeParquet(path)).toMatchObject({ files: 2, rows: 18000 });
    expect(await duckColumns(`SELECT id FROM '${path}/*.parquet'`)).toEqual([sequence(18000)]);

    const folder = scratchFolder();
    const { bytes } = await wide.writeCsv(`${folder}/one.csv.gz`);
    const file = readFileSync(`${folder}/one.csv.gz`);
    const firstFields = String(gunzipSync(file))
      .split('\n')
      .map((line) => line.split(',')[0]);
    expect(firstFields).toEqual(['id', ...sequence(18000, String), '']);
    expect([bytes, readdirSync(folder)]).toEqual([file.length, ['one.csv.gz']]);
  });

  test("a file's name sets its delimiter and compression, and the mode protects it", async () => {
    const folder = scratchFolder();
    const frame = frameOf({ id: [1n], name: ['a'] });
    await frame.writeCsv(`${folder}/out.tsv.gz`);
    expect(String(gunzipSync(readFileSync(`${folder}/out.tsv.gz`)))).toBe('id\tname\n1\ta\n');
    await frame.writeJson(`${folder}/out.jsonl`);
    await expect(frame.writeJson(`${folder}/out.jsonl`)).rejects.toMatchObject({
      code: 'OUTPUT_EXISTS',
    });
    await frame.limit(0).writeJson(`${folder}/out.jsonl`, { mode: 'overwrite' });
    expect(readFileSync(`${folder}/out.jsonl`, 'utf8')).toBe('');
  });

  test('a folder of CSV files is partitioned and overwritten as Parquet is', async () => {
    const path = scratchFolder();
    const frame = frameOf({ id: ['a', 'b'], k: ['x', 'y'] });
    for (const mode of ['error', 'overwrite'])
      await frame.writeCsv(path, { partitionBy: ['k'], mode });
    expect(await engine.readCsv(path).sort('id').toArray()).toEqual(await frame.toArray());
  });
});
