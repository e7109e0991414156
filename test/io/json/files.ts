import { readValues, vectorOf } from '../../../src/engine/columns/values.js';
import { withArena } from '../../../src/engine/memory/arena.js';
import { jsonFormat } from '../../../src/io/json/format.js';
import { parseDdl } from '../../../src/io/schema/ddl.js';
import { testTask } from '../../support/task.js';

export function fileOf(contents) {
  const bytes = Buffer.from(contents);
  const read = async (target, position) => void bytes.copy(target, 0, position);
  return { path: 'teams.json', size: bytes.length, version: '1', read };
}

/** Reads a file through a format, piece by piece, as the table layer does. */
export async function readFile(file, given = {}) {
  const { format = jsonFormat, ddl, options = {}, pick = (schema) => schema } = given;
  const task = given.task ?? testTask(given.settings);
  const settings = { ...task.settings, ...given.settings };
  const { schema: declared = given.schema, required } = ddl ? parseDdl(ddl) : {};
  const warn = (message) => task.warn(message);
  const context = { declared, required, settings, warn };
  const { schema, layout } = await format.inspect(file, options, context);
  const request = { schema: pick(schema), filters: [] };
  const rows = [];
  const rejects = [];
  const read = await format.createReader(options, { task, reject: (row) => rejects.push(row) });
  for (const piece of format.split(file, layout, request, { settings, count() {} })) {
    for await (const { length, columns } of read(file, piece, request)) {
      const values = withArena((arena) => columns.map((column) => readValues(column, arena)));
      for (let row = 0; row < length; row++) rows.push(values.map((column) => column[row]));
    }
  }
  return { schema, rows, rejects, warnings: [...task.warnings] };
}

/** The bytes that a format writes for some rows. */
export async function writeFile(output, schema, rows, options = {}, task = testTask()) {
  const chunks = [];
  const file = { write: async (bytes) => void chunks.push(Buffer.from(bytes)) };
  output.check(schema, options);
  const encoder = await output.createEncoder(file, schema, options, task);
  const arena = task.createArena();
  for (let start = 0; start < rows.length; start += 16) {
    const some = rows.slice(start, start + 16);
    const valuesAt = (index) => some.map((row) => row[index]);
    const columns = schema.map(({ type }, index) => vectorOf(type, valuesAt(index), arena));
    await encoder.write({ length: some.length, columns });
    if (start === 16) await encoder.flush();
  }
  await encoder.finish();
  arena.release();
  return Buffer.concat(chunks);
}
