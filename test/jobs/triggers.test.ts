import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createGcsHandler, createGcsListener, createS3Handler } from '../../src/jobs/index.js';
import { objectsCreatedInGcs, objectsCreatedInS3 } from '../../src/jobs/storage-events.js';

const s3 = (key, eventName = 'ObjectCreated:Put', name = 'shop') => ({
  Records: [{ eventName, s3: { bucket: { name }, object: { key } } }],
});
const FINALIZED = 'google.cloud.storage.object.v1.finalized';
const DELETED = 'google.cloud.storage.object.v1.deleted';
const OBJECT = { bucket: 'shop', name: 'in/a.csv' };
const DONE = { rowsRead: 1, rowsRejected: 0, outputs: [], newFiles: ['a'] };

test('S3 events name their objects, however they are delivered', () => {
  const direct = s3('in/a+b%2B%C3%A9.csv');
  const notification = { Message: JSON.stringify(direct) };
  for (const event of [
    direct,
    { Records: [{ body: JSON.stringify(direct) }] },
    { Records: [{ Sns: notification }] },
    { Records: [{ body: JSON.stringify(notification) }] },
    {
      'detail-type': 'Object Created',
      detail: { bucket: { name: 'shop' }, object: { key: 'in/a b+é.csv' } },
    },
  ]) {
    expect(objectsCreatedInS3(event)).toEqual(['s3://shop/in/a b+é.csv']);
  }
  expect(objectsCreatedInS3(s3('in/a.csv', 'ObjectRemoved:Delete'))).toEqual([]);
  expect(objectsCreatedInS3({ Records: [{ body: '{"Event":"s3:TestEvent"}' }] })).toEqual([]);
  expect(() => objectsCreatedInS3({ hello: 1 })).toThrow('not an S3 event');
});

test('GCS events name their objects, however they are delivered', () => {
  const attributes = { eventType: 'OBJECT_FINALIZE', bucketId: 'shop', objectId: 'in/a.csv' };
  for (const event of [
    OBJECT,
    { type: FINALIZED, data: OBJECT },
    { message: { attributes } },
    { attributes, data: 'e30=' },
    { type: 'google.cloud.pubsub.topic.v1.messagePublished', data: { message: { attributes } } },
  ]) {
    expect(objectsCreatedInGcs(event)).toEqual(['gs://shop/in/a.csv']);
  }
  expect(objectsCreatedInGcs({ type: DELETED, data: OBJECT })).toEqual([]);
  expect(() => objectsCreatedInGcs(null)).toThrow('not a Cloud Storage event');
});

test('only an object under the input runs the job, and then incrementally', async () => {
  const job = vi.fn(async () => DONE);
  const options = { input: 's3://shop/in/*.csv', output: 's3://shop/in/ranks' };
  const handler = createS3Handler('engine', job, options);
  for (const event of [
    s3('other/a.csv'),
    s3('in/ranks/_SUCCESS'),
    s3('in/a.csv', undefined, 'shop2'),
  ]) {
    expect((await handler(event)).newFiles).toEqual([]);
  }
  expect(await handler(s3('in/a.csv'))).toBe(DONE);
  expect(job.mock.calls).toEqual([['engine', { ...options, incremental: true }]]);
  expect(() => createGcsHandler('engine', job, options)).toThrow('gs://');
});

test('events that come during a run share the next one, even if that run fails', async () => {
  const runs = [];
  const job = () => new Promise((resolve, reject) => runs.push({ resolve, reject }));
  const handler = createGcsHandler('engine', job, { input: 'gs://shop/in/', output: 'out' });
  const first = handler(OBJECT);
  await vi.waitUntil(() => runs.length === 1);
  const later = [handler(OBJECT), handler(OBJECT)];
  runs[0].reject(new Error('lost'));
  await expect(first).rejects.toThrow('lost');
  await vi.waitUntil(() => runs.length === 2);
  runs[1].resolve(DONE);
  expect(await Promise.all(later)).toEqual([DONE, DONE]);
  expect(runs).toHaveLength(2);
});

test('the listener answers so that only a failed job is sent again', async () => {
  const failure = new Error('private detail');
  const job = vi.fn().mockRejectedValueOnce(failure).mockResolvedValue(DONE);
  const onError = vi.fn();
  const server = createServer(
    createGcsListener('engine', job, { input: 'gs://shop/in/', output: 'out' }, onError),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const post = async (body, type = FINALIZED) => {
    const response = await fetch(`http://127.0.0.1:${server.address().port}`, {
      method: 'POST',
      headers: { 'ce-type': type },
      body,
    });
    return [response.status, await response.json()];
  };
  const body = JSON.stringify(OBJECT);
  expect(await post(body)).toEqual([500, { error: 'FAILED' }]);
  expect(onError.mock.calls).toEqual([[failure]]);
  expect(await post(body)).toEqual([200, { newFiles: 1 }]);
  expect(await post(body, DELETED)).toEqual([200, { newFiles: 0 }]);
  for (const wrong of ['not JSON', '{}', body.padEnd(2 << 20)])
    expect((await post(wrong))[0]).toBe(400);
  expect(job).toHaveBeenCalledTimes(2);
});

test('a handler refuses a rejects file, which each run would replace', () => {
  const options = { input: 's3://shop/in/', output: 'out/', read: { rejects: 'bad.jsonl' } };
  expect(() => createS3Handler(undefined, () => undefined, options)).toThrow(/a folder/);
});
