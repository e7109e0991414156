// Files that the cluster reads give the rows of a local read, or an error. Never other rows.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { duckColumns } from '../io/parquet/write/files.js';
import { realData, realDataTest } from '../support/real-data.js';
import { scratchFolder } from '../support/task.js';
import { bothEngines, onCluster, sortedRows } from './spark-engines.js';
import { SPARK } from './spark-server.js';

const { local, spark, agree } = bothEngines({ timeZone: 'Europe/Paris' });

function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(`${folder}/${name}`), { recursive: true });
    writeFileSync(`${folder}/${name}`, contents);
  }
  return folder;
}

const badRow = (words) => ({ code: 'BAD_ROW', message: expect.stringContaining(words) });

describe.skipIf(!SPARK)('on Spark', () => {
  test('CSV files are read each in its own dialect and encoding', async () => {
    const folder = folderOf({
      'plain, [1].csv':
        'id,name,price,at\n1,"a, ""b""\nc",1.50,2024-01-31 09:05:00\n\n,,,\n2,,NA,\n',
      'excel.csv':
        '\ufeffAt;Price;Name;Id\r\n31.1.2024 9:05;1.234,50;"é\r\nf";3\r\n\r\n1.2.2024;2;5" x;4\r\n',
      'latin.csv': Buffer.from(
        'id\tname\tprice\tat\n5\tcaf\xe9 \x80\t1\t2024-01-31T09:05:00Z\n',
        'latin1',
      ),
      'packed.csv.gz': gzipSync('6,no header,0.10,2024-01-31 09:05:00.123456+05:30'),
      'wide.csv': Buffer.from('\ufeffid,name,price,at\r\n7,서울,3,2024-01-31\r\n', 'utf16le'),
      'mac.csv': 'id,name,price,at\r8,cr,3,2024-01-31\r',
      'empty.csv': '',
    });
    const schema = 'id INT, name STRING, price DECIMAL(8,2), at TIMESTAMP';
    const origins = { fileColumn: 'file', rowNumberColumn: 'row', orderColumn: 'order' };
    expect(await agree((engine) => engine.read(folder, { schema, ...origins }))).toHaveLength(8);
  });

  test('CSV options and inferred types hold', async () => {
    const folder = folderOf({
      'a.csv': 'n,flag,day,text\n1, true,2024-01-31,""\n,,,\n-,false,-, - \n',
    });
    const read = (engine, options) => engine.readCsv(folder, options);
    const rows = await agree((engine) =>
      read(engine, { nullValues: ['-'], trim: true, keepEmptyRows: true })
        .unionByName(read(engine, { nullValues: ['-'], quote: null }))
        .unionByName(read(engine, { schema: 'text STRING', quotedNulls: false }), {
          allowMissingColumns: true,
        }),
    );
    expect(rows).toHaveLength(7);
  });

  test.each([
    ['a decimal that would be rounded', 'a,b\n1,2\n1,2.3456\n', '"2.3456" is no decimal(8,2)'],
    ['a row with a field too many', 'a,b\n1,2\n1,2,3\n', '"1,2,3" does not have 2 fields'],
    [
      'bytes that are not UTF-8',
      Buffer.from('a,b\n\xc3\xa9,1\n\xc3\xa9,1\n\xb0\xa1\xb3\xaa,2', 'latin1'),
      'encoding',
    ],
    ['a quote that is never closed', 'b,a\n1,x\n2,"y\n3,z\n', 'a quote is never closed'],
    ['JSON with more after it', '{"a":"x","b":1}\n{"a":"x"} 1\n', 'is not valid JSON'],
  ])('%s is a bad row', async (_, text, words) => {
    const folder = folderOf({ [text[0] === '{' ? 'a.jsonl' : 'a.csv']: text });
    const read = (engine) => engine.read(folder, { schema: 'a STRING, b DECIMAL(8,2)' }).toArray();
    await expect(read(local)).rejects.toMatchObject({ code: 'BAD_ROW' });
    await expect(read(spark)).rejects.toMatchObject(badRow(words));
  });

  test('JSON keeps every digit, and finds keys in any case', async () => {
    const folder = folderOf({
      'lines.jsonl':
        '{"id":9007199254740993,"Price":12345678901234567.125,"note":1.10,"in":{"xs":[1,"2",null]}}\r\n\n' +
        '{"id":"2","price":null,"note":"a \\"1\\" \\\\ é","in":null,"other":{"z":[1]},"tags":{"k":1e3}}',
      'bare.jsonl': '{}\n',
      'array.json': '[\n {"id": 3, "in": {"xs": []}, "price": 0.5, "note": true, "tags": {}}\n]',
    });
    const schema =
      'id BIGINT, price DECIMAL(25,3), note STRING, `in` STRUCT<xs: ARRAY<INT>>, tags MAP<STRING, DOUBLE>';
    expect(await agree((engine) => engine.readJson(folder, { schema }))).toHaveLength(4);
  });

  test('a key that the sample of a JSON file lacked is a bad row', async () => {
    const folder = folderOf({ 'a.jsonl.gz': gzipSync(`${'{"a":1}\n'.repeat(3000)}{"a":1,"b":2}`) });
    const rows = spark.readJson(folder, { sampleBytes: 100 }).toArray();
    await expect(rows).rejects.toMatchObject(badRow('"b" is a key that the sample did not have'));
  });

  test('Parquet files of different columns merge, and folders give columns however spelt', async () => {
    const folder = scratchFolder();
    const files = {
      'k=AC%2FDC/n=1': "1::INT AS id, {'a': 1::INT, 'b': 'x'} AS s, [1::INT] AS l",
      'k=caf%C3%A9/n=01': "2::BIGINT AS ID, {'A': 2::BIGINT} AS s, [2::BIGINT] AS l",
      'k=__HIVE_DEFAULT_PARTITION__/deeper/n=3': `3::UTINYINT AS id, '{"a":3,"b":"j"}' AS s`,
      'k=a b+c/n=4': "4 AS id, TIMESTAMP '2024-01-31 09:05:00' AS at",
    };
    for (const [place, columns] of Object.entries(files)) {
      mkdirSync(`${folder}/${place}`, { recursive: true });
      await duckColumns(`COPY (SELECT ${columns}) TO '${folder}/${place}/part.parquet'`);
    }
    const options = { jsonColumns: ['s'], fileColumn: 'file' };
    expect(await agree((engine) => engine.readParquet(folder, options))).toHaveLength(4);
    const none = (engine) => engine.readParquet(folder, options).filter((c) => c.k.eq('none'));
    expect(await agree(none)).toEqual([]);
  });

  realDataTest('files that others wrote', async () => {
    const orders = realData('supply-chain/orders-latin1.csv');
    expect(await agree((engine) => engine.read(orders))).toHaveLength(1000);
    expect(await agree((engine) => engine.read(realData('writers/spark-hive-int96')))).not.toEqual(
      [],
    );
  });

  test('paths that only the cluster can reach are listed and sampled there', async () => {
    const folder = folderOf({
      'csv/day=2024-01-01/a.csv': 'id;prénom\r\n1;"é;"\r\n',
      'csv/day=2024-01-02/b.csv.gz': gzipSync('id;prénom\r\n2;b\r\n'),
      'swapped/a.csv': 'a,b\n1,2\n',
      'swapped/b.csv': 'b,a\n1,2\n',
    });
    const expected = await sortedRows(local.read(`${folder}/csv`));
    expect(await sortedRows(spark.read(onCluster(`${folder}/csv`)))).toEqual(expected);
    await local.read(`${folder}/csv`).writeParquet(`${folder}/table`, { partitionBy: ['day'] });
    expect(await sortedRows(spark.read(onCluster(`${folder}/table`)))).toEqual(expected);

    await expect(spark.read(onCluster(`${folder}/swapped`)).toArray()).rejects.toThrow(/header/);
    await expect(spark.read(onCluster(`${folder}/nothing`)).count()).rejects.toMatchObject({
      code: 'INPUT_NOT_FOUND',
    });
  });
});
