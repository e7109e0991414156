// An HTTP service that answers questions about shop events with one embedded engine.
//
//   node examples/service.js events.csv
//   curl 'http://127.0.0.1:8080/top-products?brand=acme&limit=5'
import { createServer } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { HeddleError, count, createEngine, sum } from 'heddle';

const engine = createEngine({ memory: '1GB' });
engine.on('warning', (message) => console.warn(message));

// The first request reads the file, and all others share what it kept.
const purchases = engine
  .read(process.argv[2], {
    schema: { event_type: 'string', product_id: 'int64', brand: 'string', price: 'decimal(12,2)' },
  })
  .filter((c) => c.event_type.eq('purchase'))
  .drop('event_type')
  .persist();

/** @param {URLSearchParams} query */
function topProducts(query) {
  const brand = query.get('brand');
  return (brand === null ? purchases : purchases.filter((c) => c.brand.eq(brand)))
    .groupBy('product_id')
    .agg((c) => ({ sales: count(), revenue: sum(c.price) }))
    .sort((c) => c.revenue.desc())
    .limit(Number(query.get('limit') ?? 10));
}

/** @param {unknown} value */
function json(value) {
  return `${JSON.stringify(value, (_, each) => (typeof each === 'bigint' ? String(each) : each))}\n`;
}

const server = createServer(async (request, response) => {
  // A client that leaves takes its query with it.
  const controller = new AbortController();
  const { signal } = controller;
  response.on('close', () => controller.abort());
  try {
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://localhost');
    if (pathname === '/top-products') {
      const rows = await topProducts(searchParams).toArray({ signal });
      response.setHeader('content-type', 'application/json').end(json(rows));
    } else if (pathname === '/purchases') {
      // The engine works only a little ahead of what the client has taken.
      response.setHeader('content-type', 'application/x-ndjson');
      await pipeline(async function* () {
        for await (const row of purchases.rows({ signal })) yield json(row);
      }, response);
    } else {
      response.writeHead(404).end('Try /top-products or /purchases.\n');
    }
  } catch (error) {
    if (signal.aborted || response.headersSent) return;
    const isClientFault = error instanceof HeddleError && error.code === 'INVALID_ARGUMENT';
    if (!isClientFault) console.error(error);
    response.writeHead(isClientFault ? 400 : 500).end(isClientFault ? `${error.message}\n` : '');
  }
});

server.listen(Number(process.env.PORT ?? 8080), '127.0.0.1', () => {
  console.log(`Listening on http://127.0.0.1:${server.address().port}`);
});

process.once('SIGTERM', () => server.close(() => engine.close()));
