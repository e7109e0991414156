import { randomUUID } from 'node:crypto';
import { Glue } from '@aws-sdk/client-glue';
import { expect, onTestFinished, test } from 'vitest';
import { heddle } from '../support/command.js';
import { testEngine } from '../support/engine.js';
import { SERVERS, cloudPlace } from './places.js';

test(
  'ddl --register creates a table in Glue, and later adds what is new',
  { timeout: 120_000 },
  async () => {
    const { root, stores, environment: env } = await cloudPlace('s3');
    const engine = testEngine({ stores });
    const glue = new Glue({ ...stores.s3, endpoint: SERVERS.s3 });
    onTestFinished(() => glue.destroy());
    const DatabaseName = `shop_${randomUUID().slice(0, 8)}`;
    const write = (path, rows) =>
      engine
        .sql(`SELECT array(id) AS Ids, id AS day FROM range(${rows})`)
        .writeParquet(`${root}/${path}`, { partitionBy: ['day'], mode: 'append' });
    const register = (path) =>
      heddle(
        [
          'ddl',
          `${root}/${path}`,
          '--table',
          `${DatabaseName}.Sales`,
          '--register',
          '--glue-endpoint',
          SERVERS.s3,
        ],
        { env },
      );

    await write('sales', 2);
    expect(await register('sales')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Create the database'),
    });
    await glue.createDatabase({ DatabaseInput: { Name: DatabaseName } });
    expect((await register('sales')).stdout).toBe(
      'Created Sales in Glue, and added 2 partitions.\n',
    );
    await write('sales', '2, 103');
    expect((await register('sales')).stdout).toBe(
      'Updated Sales in Glue, and added 101 partitions.\n',
    );

    expect((await glue.getTable({ DatabaseName, Name: 'sales' })).Table).toMatchObject({
      TableType: 'EXTERNAL_TABLE',
      PartitionKeys: [{ Name: 'day', Type: 'bigint' }],
      StorageDescriptor: {
        Location: `${root}/sales/`,
        Columns: [{ Name: 'ids', Type: 'array<bigint>' }],
      },
    });
    const { Partition } = await glue.getPartition({
      DatabaseName,
      TableName: 'sales',
      PartitionValues: ['102'],
    });
    expect(Partition.StorageDescriptor.Location).toBe(`${root}/sales/day=102/`);

    await write('other', 1);
    expect(await register('other')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('already the table of'),
    });
  },
);
