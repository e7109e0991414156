// Runs the CSV format on the test's own thread, as the table layer would.
import { readValues } from '../../../src/engine/columns/values.js';
import { withArena } from '../../../src/engine/memory/arena.js';
import { csvFormat } from '../../../src/io/csv/format.js';
import { parseSchema } from '../../../src/io/schema/parse.js';
import { testTask } from '../../support/task.js';

export function fileOf(contents) {
  const bytes = Buffer.from(contents);
  const read = async (target, position) => {
    if (position < 0 || position + target.length > bytes.length)
      throw new RangeError('Outside the file');
    bytes.copy(target, 0, position, position + target.length);
  };
  return { path: 'test.csv', size: bytes.length, version: '1', read };
}

/**
 * `schema` is DDL, `columns` names those to read, and `order` rearranges the reading of the pieces.
 * Bad rows are collected in `rejects`. All else is an option of the format.
 */
export async function readCsv(contents, request = {}) {
  const {
    schema: ddl,
    columns,
    morselBytes = 1 << 20,
    batchRows = 1024,
    order,
    task = testTask(),
    ...options
  } = request;
  const file = contents.read ? contents : fileOf(contents);
  const settings = Object.assign(task.settings, { morselBytes, batchRows });
  const { schema: declared, required } = ddl ? parseSchema(ddl) : {};
  task.warnings.clear();
  const warn = (message) => task.warn(message);
  const inspection = await csvFormat.inspect(file, options, { declared, required, settings, warn });
  const schema = inspection.schema.filter(({ name }) => columns?.includes(name) ?? true);
  const wanted = { schema, filters: [] };
  const pieces = csvFormat.split(file, inspection.layout, wanted, { settings });
  const rejects = [];
  const read = await csvFormat.createReader(options, { task, reject: (row) => rejects.push(row) });
  const parts = pieces.map(() => []);
  for (const piece of order?.([...pieces]) ?? pieces) {
    for await (const batch of read(file, piece, wanted)) {
      const values = withArena((arena) => batch.columns.map((column) => readValues(column, arena)));
      for (let row = 0; row < batch.length; row++)
        parts[piece.index].push(values.map((column) => column[row]));
    }
  }
  return {
    names: schema.map(({ name }) => name),
    types: schema.map(({ type }) => type.kind),
    rows: parts.flat(),
    rejects: rejects.sort((left, right) => left.line - right.line),
    warnings: [...task.warnings],
    pieces: pieces.length,
  };
}

export const micros = (iso) => BigInt(Date.parse(iso)) * 1000n;
export const days = (iso) => Date.parse(iso) / 86_400_000;
