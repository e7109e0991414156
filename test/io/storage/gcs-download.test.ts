import { once } from 'node:events';
import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import { Storage } from '@google-cloud/storage';
import { expect, onTestFinished, test, vi } from 'vitest';
import { rangeReader } from '../../../src/io/storage/cloud/gcs-download.js';

// The GCS test server asks for no credentials, so it cannot show that they are sent.
test("a ranged read carries the library's credentials, and is not decompressed", async () => {
  const stored = gzipSync('contents');
  let seen;
  const server = createServer((request, response) => {
    seen = request;
    response.writeHead(206, { 'content-encoding': 'gzip' }).end(stored);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  vi.stubEnv('NO_PROXY', '127.0.0.1').stubEnv('STORAGE_EMULATOR_HOST', undefined);
  onTestFinished(() => {
    server.close().closeAllConnections();
    vi.unstubAllEnvs();
  });
  const read = rangeReader(
    new Storage({
      apiEndpoint: `http://127.0.0.1:${server.address().port}`,
      useAuthWithCustomEndpoint: true,
      projectId: 'test',
      authClient: { getRequestHeaders: async () => ({ Authorization: 'Bearer test' }) },
    }),
  );
  const range = { position: 0, length: stored.length };
  expect(
    await read({ bucket: 'b', key: 'a/b c' }, '7', range, new AbortController().signal),
  ).toEqual(stored);
  expect(seen.url).toBe('/storage/v1/b/b/o/a%2Fb%20c?alt=media&generation=7');
  expect(seen.headers).toMatchObject({
    authorization: 'Bearer test',
    range: `bytes=0-${stored.length - 1}`,
  });
});
