// A query's rows on standard output.
import { readValues } from '../../engine/columns/values.js';
import type { Batch } from '../../engine/columns/vector.js';
import { recipeOf } from '../../engine/frame/data-frame.js';
import { valueText } from '../../engine/functions/casts/value-text.js';
import type { Joined } from '../../engine/json/join.js';
import { type Arena, withArena } from '../../engine/memory/arena.js';
import { bytesAt } from '../../engine/memory/views.js';
import { schemaOf } from '../../engine/plan/nodes.js';
import { type Schema, isNumeric } from '../../engine/plan/types.js';
import { streamedBatches } from '../../engine/scheduler/results.js';
import type { DataFrame } from '../../index.js';
import { csvLines } from '../../io/csv/write/format.js';
import { jsonLines } from '../../io/json/write/format.js';
import { formatCount } from '../../engine/quantities.js';

/** Runs a frame no faster than what `convert` makes of its batches is taken. */
function streamed<Item>(
  frame: DataFrame,
  convert: (schema: Schema, batches: AsyncIterable<Batch>) => AsyncGenerator<Item>,
): AsyncGenerator<Item> {
  const recipe = recipeOf(frame);
  const { scheduler } = recipe.runtime;
  return scheduler.actInSteps({}, async function* (query) {
    const plan = await recipe.plan(query);
    yield* convert(schemaOf(plan), scheduler.rows(plan, query, streamedBatches));
  });
}

/** Stops the query, quietly, if the reader closes the pipe. */
export async function printLines(frame: DataFrame, format: 'csv' | 'json'): Promise<void> {
  const copied = (encode: (arena: Arena) => Joined): Buffer =>
    withArena((arena) => {
      const { start, bytes } = encode(arena);
      return Buffer.from(bytesAt(start, bytes));
    });
  const chunks = streamed(frame, async function* (schema, batches) {
    const { header, rows } = format === 'csv' ? csvLines(schema, {}) : jsonLines(schema);
    // The header waits for the first rows, so that a query that fails at once prints nothing.
    const first = header ? [copied(header)] : [];
    for await (const batch of batches) {
      yield Buffer.concat([...first.splice(0), copied((arena) => rows(batch, arena))]);
    }
    yield* first;
  });
  for await (const chunk of chunks) {
    const failure = await new Promise((resolve) => process.stdout.write(chunk, resolve));
    if (failure) return;
  }
}

/** The first `most` rows as a table, and a line that counts them. */
export async function tableOf(frame: DataFrame, most: number): Promise<string> {
  const { drawTable } = await import('./table.js');
  const texts = streamed(frame.limit(most + 1), async function* (schema, batches) {
    const columns = schema.map(({ name, type }) => ({
      name,
      isNumber: isNumeric(type),
      cells: [] as string[],
    }));
    for await (const batch of batches) {
      schema.forEach(({ type }, index) => {
        const spell = valueText(type.kind === 'binary' ? { kind: 'string' } : type);
        for (const value of withArena((arena) => readValues(batch.columns[index]!, arena))) {
          const shown =
            value instanceof Uint8Array ? `0x${Buffer.from(value).toString('hex')}` : value;
          columns[index]!.cells.push(shown === null ? 'NULL' : spell(shown));
        }
      });
    }
    yield* columns;
  });
  const columns = [];
  for await (const column of texts) columns.push(column);
  const count = columns[0]!.cells.length;
  const shown = columns.map((column) => ({ ...column, cells: column.cells.slice(0, most) }));
  const footer =
    count > most
      ? `The first ${formatCount(most, 'row')}. See more with --max-rows.`
      : formatCount(count, 'row');
  return `${drawTable(shown, process.stdout.columns || Infinity)}\n${footer}`;
}
