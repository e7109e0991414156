// A table that Spark wrote or changed is the one that a local run would have left.
import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { contentsOf } from '../support/command.js';
import { scratchFolder } from '../support/task.js';
import { bothEngines, onCluster, sortedRows } from './spark-engines.js';
import { SPARK } from './spark-server.js';

const { local, spark, sameTables } = bothEngines({ timeZone: 'Asia/Seoul' });

const SCHEMA = { id: 'int32', k: 'string', at: 'timestamp' };
const KEYS = ['AC/DC', 'é +%', '__HIVE_DEFAULT_PARTITION__', null];

function frameOf(engine, ids) {
  const rows = ids.map((id) => ({ id, k: KEYS[id % 4], at: new Date(1.7e12 + (id % 2) * 500) }));
  return engine.fromRows(rows, { schema: SCHEMA });
}

const dataFiles = (folder) =>
  readdirSync(folder, { recursive: true }).filter((name) => /(^|\/)part-/.test(name));

describe.skipIf(!SPARK)('on Spark', () => {
  test('every mode commits as it does locally, whoever wrote before', async () => {
    const folder = scratchFolder();
    for (const [engine, mode, ids] of [
      [spark, 'error', [0, 1, 2, 3]],
      [local, 'append', [4, 5]],
      [spark, 'append', [6, 8]],
      [spark, 'overwrite-partitions', [12]],
      [spark, 'overwrite', []],
      [local, 'append', [7]],
    ]) {
      const options = { mode, partitionBy: ['k', 'at'], compression: 'zstd' };
      const expected = await frameOf(local, ids).writeParquet(`${folder}/local`, options);
      const summary = await frameOf(engine, ids).writeParquet(`${folder}/mixed`, options);
      expect(summary).toMatchObject({ rows: ids.length, partitions: expected.partitions });
      await sameTables(`${folder}/local`, `${folder}/mixed`);
    }
    await expect(frameOf(spark, [1]).writeParquet(`${folder}/mixed`)).rejects.toMatchObject({
      code: 'OUTPUT_EXISTS',
    });
  });

  test('writeAll writes every type in every format, and all tables or none', async () => {
    const folder = scratchFolder();
    const schema = {
      ...{ text: 'string', bytes: 'binary', price: 'decimal(30,12)', x: 'float64', day: 'date' },
      ...{ at: 'timestamp', flag: 'boolean', nested: { list: { struct: { at: 'timestamp' } } } },
    };
    const at = new Date(1.7e12 + 5);
    const rows = [
      { text: ' a,"b"\r\n\\ ', bytes: Buffer.alloc(99, 7), price: '0.000000000001', x: 1e-7 },
      {
        text: '',
        x: NaN,
        day: new Date('1500-01-01'),
        at,
        flag: true,
        nested: [{ at }, { at: null }, null],
      },
    ];
    const frame = (engine) => engine.fromRows(rows, { schema });
    const writes = ['parquet', 'csv', 'json'].map((format) => {
      return {
        frame: frame(spark),
        format,
        path: `${folder}/${format}`,
        options: { compression: 'gzip' },
      };
    });
    expect((await spark.writeAll(writes)).map((summary) => summary.rows)).toEqual([2, 2, 2]);
    for (const { path, format } of writes) {
      const options = { schema, ...(format === 'csv' && { quotedNulls: false }) };
      expect(await sortedRows(local.read(path, options)), format).toEqual(
        await sortedRows(frame(local)),
      );
    }

    const before = contentsOf(folder);
    const failing = frameOf(spark, [1]).select((c) => ({ n: c.k.cast('int32') }));
    await expect(
      spark.writeAll([
        { frame: frameOf(spark, [1]), path: `${folder}/parquet`, options: { mode: 'overwrite' } },
        { frame: failing, path: `${folder}/new` },
      ]),
    ).rejects.toMatchObject({ code: 'CAST_FAILED' });
    expect(contentsOf(folder)).toEqual(before);
  });

  test('a sorted frame stays in order, in one file or in each partition', async () => {
    const folder = scratchFolder();
    const ids = Array.from({ length: 400 }, (_, id) => id);
    const sorted = (engine) => frameOf(engine, ids).sort((c) => c.id.desc());
    for (const [name, engine] of Object.entries({ local, spark })) {
      await sorted(engine).writeCsv(`${folder}/${name}.csv`);
      await sorted(engine).writeParquet(`${folder}/${name}`, { partitionBy: ['k'] });
    }
    expect(readFileSync(`${folder}/spark.csv`, 'utf8')).toBe(
      readFileSync(`${folder}/local.csv`, 'utf8'),
    );
    expect(await local.read(`${folder}/spark`).toArray()).toEqual(
      await local.read(`${folder}/local`).toArray(),
    );
  });

  test('mergeInto rewrites only the files that hold its keys', async () => {
    const folder = scratchFolder();
    for (const [name, engine] of Object.entries({ local, spark })) {
      await frameOf(local, [0, 1, 2]).writeParquet(`${folder}/${name}`, { partitionBy: ['k'] });
      const summary = await frameOf(engine, [1, 7])
        .withColumns((c) => ({ k: c.k.upper() }))
        .mergeInto(`${folder}/${name}`, { key: 'id' });
      expect(summary).toMatchObject({ inserted: 1, updated: 1, filesRemoved: 1 });
    }
    expect(await sameTables(`${folder}/local`, `${folder}/spark`)).toHaveLength(4);
  });

  test('where only the cluster can write, Spark commits, and local runs go on with the table', async () => {
    const folder = scratchFolder();
    const [expected, table] = [`${folder}/local`, `${folder}/spark`];
    const write = (engine, path, mode, ids) =>
      frameOf(engine, ids)
        .filter((c) => c.id.ne(2))
        .writeParquet(path, { mode, partitionBy: ['k', 'at'] });
    for (const path of [expected, table]) await write(local, path, 'error', [0, 1, 3]);

    await write(local, expected, 'overwrite-partitions', [4, 8]);
    const summary = await write(spark, onCluster(table), 'overwrite-partitions', [4, 8]);
    expect(summary).toMatchObject({ rows: 2, partitions: 1, filesRemoved: 1 });
    expect(dataFiles(table)).toHaveLength(2 + summary.files);
    await sameTables(expected, table);

    for (const path of [expected, table]) await write(local, path, 'overwrite-partitions', [12]);
    expect(await sameTables(expected, table)).toHaveLength(3);

    const ontoItself = spark
      .read(onCluster(table))
      .writeParquet(onCluster(table), { mode: 'overwrite' });
    await expect(ontoItself).rejects.toMatchObject({ code: 'OUTPUT_REFUSED' });
    await expect(write(spark, onCluster(table), 'error', [1])).rejects.toMatchObject({
      code: 'OUTPUT_EXISTS',
    });
  });
});
