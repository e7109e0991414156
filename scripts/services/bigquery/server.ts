// A small, strict stand-in for BigQuery's REST API, on loopback. It really loads the Parquet and runs
// the SQL. It is written from BigQuery's documentation, and has not been compared with the service.
import { once } from 'node:events';
import { type IncomingMessage, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import type { Table } from '../../../src/io/bigquery/resources.js';
import { storeFor } from '../../../src/io/storage/stores.js';
import { checkEvolution, checkFields } from './fields.js';
import { type FakeJob, Jobs } from './jobs.js';
import { Refusal, check, complaintOf } from './refusal.js';
import { LOCATION, Warehouse } from './warehouse.js';

export interface FakeBigQuery {
  readonly endpoint: string;
  readonly warehouse: Warehouse;
  readonly jobs: Jobs;
  stop(): Promise<void>;
}

/** Fewer than are asked for, as the service may give. */
const MOST_ROWS_IN_A_PAGE = 7000;

/** Every dataset exists but those named `missing`. `servers` holds the endpoints that it uses. */
export async function startBigQuery(servers: {
  googlesql: string;
  gcs: string;
}): Promise<FakeBigQuery> {
  const warehouse = await Warehouse.open();
  // The analyser takes some seconds over its first statement, and the first tests need not wait.
  const body = JSON.stringify({ sql: 'SELECT 1', tables: {}, parameters: [] });
  fetch(servers.googlesql, { method: 'POST', body }).catch(() => undefined);
  const stores = { gcs: { endpoint: servers.gcs } };
  const jobs = new Jobs(
    warehouse,
    servers.googlesql,
    await storeFor('gs://any', { connectors: { stores } }),
  );

  async function answer(request: IncomingMessage): Promise<object> {
    const { pathname, searchParams: query } = new URL(request.url!, 'http://127.0.0.1');
    const { body, upload } = await contentOf(request);
    const path = /^(?:\/upload)?\/bigquery\/v2\/projects\/(.+)$/.exec(pathname)?.[1] ?? '';
    const parts = path.split('/').map(decodeURIComponent);
    const [projectId = '', , id = '', , tableId = ''] = parts;
    const route = `${request.method} ${parts
      .slice(1)
      .map((part, at) => (at % 2 ? '*' : part))
      .join('/')}`;
    const reference = { projectId, datasetId: id, tableId };
    check(id !== 'missing', `Not found: Dataset ${projectId}:${id}`, 'notFound');
    if (route === 'GET jobs/*') return jobs.get(id, query.get('location'));
    if (route === 'POST jobs') return jobs.insert(body as FakeJob, upload);
    if (route === 'GET datasets/*') return { location: LOCATION };
    return warehouse.inTurn(async () => {
      switch (route) {
        case 'POST datasets/*/tables': {
          const table = body as Table & { expirationTime?: string };
          return warehouse.describe(
            (await warehouse.create(table, table.expirationTime)).reference,
          );
        }
        case 'GET datasets/*/tables/*':
          return warehouse.describe(reference);
        case 'PATCH datasets/*/tables/*': {
          const [table, fields] = [warehouse.get(reference), (body as Table).schema!.fields!];
          checkFields(fields);
          checkEvolution(table.fields, fields, true);
          await warehouse.atomically(warehouse.reshaping(table, fields, true));
          table.fields = fields;
          warehouse.touch(table);
          return warehouse.describe(reference);
        }
        case 'DELETE datasets/*/tables/*':
          await warehouse.drop(warehouse.get(reference));
          return {};
        case 'GET datasets/*/tables/*/data': {
          const table = warehouse.get(reference);
          const count = Math.min(Number(query.get('maxResults')), MOST_ROWS_IN_A_PAGE);
          const isExact = query.get('formatOptions.useInt64Timestamp') === 'true';
          check(isExact || count === 1, 'Timestamps would be rounded.');
          const selected = query.get('selectedFields') ?? undefined;
          const rows = await warehouse.page(
            table,
            Number(query.get('startIndex')),
            count,
            selected,
          );
          return { rows, totalRows: (await warehouse.describe(reference)).numRows };
        }
        default:
          throw new Refusal('invalid', `No such method: ${request.method} ${pathname}`);
      }
    });
  }

  const server = createServer((request, response) => {
    const reply = (status: number, json: object): void =>
      void response
        .writeHead(status, { 'content-type': 'application/json' })
        .end(JSON.stringify(json));
    answer(request).then(
      (json) => reply(200, json),
      (error: Error) => {
        const code = error instanceof Refusal ? error.status : 400;
        reply(code, { error: { code, message: error.message, errors: [complaintOf(error)] } });
      },
    );
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    warehouse,
    jobs,
    async stop() {
      server.close().closeAllConnections();
      await warehouse.close();
    },
  };
}

/** An upload has two parts: the job as JSON, and the file. */
async function contentOf(request: IncomingMessage): Promise<{ body: unknown; upload?: Buffer }> {
  const bytes = await buffer(request);
  const boundary = /boundary=(.+)/.exec(request.headers['content-type'] ?? '')?.[1];
  if (!boundary) return { body: bytes.length > 0 ? JSON.parse(bytes.toString()) : undefined };
  check(/^\/upload\/.*uploadType=multipart/.test(request.url!), 'Not an address for uploads.');
  const [json, file] = bytes
    .toString('latin1')
    .split(`--${boundary}`)
    .slice(1, 3)
    .map((part) => Buffer.from(part.slice(part.indexOf('\r\n\r\n') + 4, -2), 'latin1'));
  return { body: JSON.parse(json!.toString()), upload: file };
}
