// The client against servers that misbehave. What a real Spark does is tested in `test/services/`.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { inspect } from 'node:util';
import { Server, ServerCredentials, status } from '@grpc/grpc-js';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import protobuf from 'protobufjs';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../../scripts/services/servers.js';
import { createEngine } from '../../../src/api.js';
import { parseAddress } from '../../../src/io/spark/connect/address.js';
import { explainFailure } from '../../../src/io/spark/connect/failures.js';
import { MESSAGES, SERVICE } from '../../../src/io/spark/connect/protocol.js';
import { testEngine } from '../../support/engine.js';

const { root } = protobuf.parse(MESSAGES, { keepCase: true });
const REPLIES = {
  Config: 'ConfigReply',
  ExecutePlan: 'Response',
  ReattachExecute: 'Response',
  Interrupt: 'InterruptReply',
  ReleaseExecute: 'Empty',
  ReleaseSession: 'Empty',
};

/** A server with these handlers, whose other methods succeed. `calls` lists what it was asked. */
async function fakeSpark(handlers) {
  const server = new Server();
  const calls = [];
  for (const [method, reply] of Object.entries(REPLIES)) {
    const handle = (call, done) => {
      calls.push({ method, ...call.request, headers: call.metadata.getMap() });
      return handlers[method] ? handlers[method](call, done) : done(null, {});
    };
    server.register(
      `${SERVICE}/${method}`,
      handle,
      (message) => root.lookupType(reply).encode(message).finish(),
      (bytes) => root.lookupType(method).decode(bytes),
      reply === 'Response' ? 'serverStream' : 'unary',
    );
  }
  const port = await new Promise((resolve) =>
    server.bindAsync('127.0.0.1:0', ServerCredentials.createInsecure(), (_, at) => resolve(at)),
  );
  onTestFinished(() => server.forceShutdown());
  const named = (name) => calls.filter(({ method }) => method === name);
  return { address: `sc://127.0.0.1:${port}`, named };
}

const batchOf = (id, n) => ({
  id,
  batch: { arrow: tableToIPC(tableFromArrays({ n: Int32Array.of(n) })) },
});
const rowsOn = (remote, options) =>
  testEngine({ remote, threads: 1 }).sql('SELECT 1 AS n').toArray(options);

test('a connection string gives the port, TLS and headers as in Spark', () => {
  expect(parseAddress('sc://spark.example')).toMatchObject({ port: 15002, useTls: false });
  expect(parseAddress('sc://[::1]:1/;token=t')).toMatchObject({ host: '[::1]', useTls: false });
  const address = parseAddress('sc://spark.example:443/;token=a%3Bb=;user_id=ann;X-Cluster=7');
  expect(address).toMatchObject({ label: 'sc://spark.example:443', useTls: true, userId: 'ann' });
  expect([...address.headers]).toEqual([
    ['x-cluster', '7'],
    ['authorization', 'Bearer a;b='],
  ]);
});

test.each([
  ['http://h/;token=s3cret', 'such as sc://host:15002'],
  ['sc://h:99999/;token=s3cret', 'such as sc://host:15002'],
  ['sc://h;token=s3cret', 'such as sc://host:15002'],
  ['sc://h/;s3cret', 'name=value'],
  ['sc://h/;token=s3cret%', 'name=value'],
  ['sc://h/;token=s3cret%0A', 'printable'],
  ['sc://h/;token=s3cret;use_ssl=false', 'in the clear'],
  ['sc://h/;token=s3cret;session_id=1', 'session_id'],
])('%s is refused, and not repeated', (remote, words) => {
  expect(() => createEngine({ remote })).toThrow(words);
  expect(() => createEngine({ remote })).not.toThrow('s3cret');
});

test('a closed port is a clear error, each time', async () => {
  const remote = `sc://127.0.0.1:${await freePort()}`;
  const frame = testEngine({ remote, threads: 1 }).sql('SELECT 1 AS n');
  for (let attempt = 0; attempt < 2; attempt++) {
    await expect(frame.count()).rejects.toMatchObject({
      code: 'REMOTE_UNAVAILABLE',
      message: expect.stringMatching(`Cannot reach Spark at ${remote}: .*ECONNREFUSED`),
    });
  }
});

test('use_ssl starts with a TLS handshake, so the token is not sent in the clear', async () => {
  const received = [];
  const server = createServer((socket) =>
    socket.once('data', (bytes) => received.push(bytes) && socket.destroy()),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const remote = `sc://127.0.0.1:${server.address().port}/;use_ssl=true;token=s3cret`;
  await expect(rowsOn(remote)).rejects.toThrow(/Cannot reach Spark .* with TLS/);
  const HANDSHAKE = 0x16;
  expect(received[0][0]).toBe(HANDSHAKE);
});

test('the token is sent, and struck out if the server repeats it', async () => {
  const { address } = await fakeSpark({
    Config: ({ metadata }, done) =>
      done({ code: status.UNAUTHENTICATED, details: `No ${metadata.get('authorization')[0]}` }),
  });
  const engine = testEngine({ remote: `${address}/;token=s3cret`, threads: 1 });
  const error = await engine
    .sql('SELECT 1')
    .count()
    .catch((thrown) => thrown);
  expect(error).toMatchObject({
    code: 'REMOTE_DENIED',
    message: expect.stringContaining('No Bearer ***'),
  });
  const frame = engine.sql('SELECT 1');
  expect(inspect([error, engine, frame], { depth: 20, showHidden: true })).not.toContain('s3cret');
});

test('a stream that ends early is resumed after its last reply, and closing releases the session', async () => {
  const { address, named } = await fakeSpark({
    ExecutePlan: (call) => call.write(batchOf('first', 1), () => call.end()),
    ReattachExecute(call) {
      call.write(batchOf('second', 2));
      call.write({ id: 'last', complete: {} }, () => call.end());
    },
  });
  const engine = testEngine({ remote: address, threads: 1 });
  expect(await engine.sql('SELECT 1 AS n').toArray()).toEqual([{ n: 1 }, { n: 2 }]);
  await engine.close();
  const [{ operation, session }] = named('ExecutePlan');
  expect(named('ReattachExecute')).toMatchObject([{ operation, after: 'first' }]);
  expect(named('Interrupt')).toEqual([]);
  expect(named('ReleaseSession')).toMatchObject([{ session }]);
});

test('an abort interrupts the operation, even one that the server has yet to register', async () => {
  const controller = new AbortController();
  const { address, named } = await fakeSpark({
    ExecutePlan: () => controller.abort(),
    Interrupt: ({ request }, done) =>
      done(null, { interrupted: named('Interrupt').length > 1 ? [request.operation] : [] }),
  });
  await expect(rowsOn(address, { signal: controller.signal })).rejects.toMatchObject({
    code: 'ABORTED',
  });
  const [{ operation }] = named('ExecutePlan');
  expect(named('Interrupt')).toMatchObject([{ operation }, { operation }]);
});

test('leaving a stream interrupts its operation', async () => {
  const { address, named } = await fakeSpark({
    ExecutePlan: (call) => call.write(batchOf('first', 1)),
    Interrupt: ({ request }, done) => done(null, { interrupted: [request.operation] }),
  });
  const rows = testEngine({ remote: address, threads: 1 }).sql('SELECT 1 AS n').rows();
  expect((await rows.next()).value).toEqual({ n: 1 });
  await rows.return();
  expect(named('Interrupt')).toHaveLength(1);
});

test('after a session is lost, the next action opens another', async () => {
  const { address, named } = await fakeSpark({
    ExecutePlan(call) {
      if (named('Config').length > 1) return call.write({ complete: {} }, () => call.end());
      call.emit('error', {
        code: status.INTERNAL,
        details: '[INVALID_HANDLE.SESSION_CLOSED] Gone.',
      });
    },
  });
  const frame = testEngine({ remote: address, threads: 1 }).sql('SELECT 1 AS n');
  await expect(frame.toArray()).rejects.toThrow('has restarted, or has ended this idle session');
  expect(await frame.toArray()).toEqual([]);
});

test("a failure is told by its cause, without Spark's stack", () => {
  const causes = [
    'Job aborted due to stage failure: Task 0 in stage 1.0 failed 4 times\n\tat org.apache.spark.X',
    '[FAILED_READ_FILE.NO_HINT] Encountered error while reading file s3a://b/k.  SQLSTATE: KD001',
    'Access Denied\n\tat com.amazonaws.Y',
  ];
  expect(explainFailure(status.INTERNAL, causes, parseAddress('sc://h'))).toMatchObject({
    code: 'INPUT_UNREADABLE',
    message:
      'On Spark: [FAILED_READ_FILE.NO_HINT] Encountered error while reading file s3a://b/k. Access Denied.',
  });
});
