import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sharedEngine, testEngine } from '../../support/engine.js';
import { scratchFolder } from '../../support/task.js';

const engine = sharedEngine({ threads: 3, morselSize: 97 });

function saved(contents) {
  const path = join(scratchFolder(), 'table.csv');
  writeFileSync(path, contents);
  return path;
}

/** Quoted lines that look like rows, stray quotes, and long stretches with no quote at all. */
const NOTES = ['a\n7,not a row\n', '5" disk', ',', '"\n"', 'plain', `${'8,inside\n'.repeat(30)},`];
const ROWS = Array.from({ length: 600 }, (_, id) => ({
  id,
  note: NOTES[(id * id + (id >> 2)) % 6],
}));
const field = (note) => (/^"|[,\n]/.test(note) ? `"${note.replaceAll('"', '""')}"` : note);
const TEXT = `id,note\n${ROWS.map(({ id, note }) => `${id},${field(note)}\n`).join('')}`;
const schema = { id: 'int32', note: 'string' };

test.each([
  [1, 211],
  [2, 31],
  [5, 1009],
])(
  'gives the same rows and count on %i threads with pieces of %i bytes',
  async (threads, morselSize) => {
    const frame = testEngine({ threads, morselSize }).readCsv(saved(TEXT), { schema });
    expect(await frame.toArray()).toEqual(ROWS);
    expect(await frame.count()).toBe(ROWS.length);
  },
);

test('a bad value on the last line is named, and leaves no output', async () => {
  const path = saved(`${TEXT}x,last`);
  const output = join(scratchFolder(), 'out');
  await expect(engine.readCsv(path, { schema }).writeParquet(output)).rejects.toMatchObject({
    code: 'BAD_ROW',
    line: TEXT.split('\n').length,
    column: 'id',
  });
  expect(existsSync(output)).toBe(false);
});

test('ids beyond 2^53 are two groups', async () => {
  const ids = engine.readCsv(saved('id\n9007199254740992\n9007199254740993\n9007199254740993\n'));
  const groups = await ids.distinct().sort('id').toArray();
  expect(groups).toEqual([{ id: 9007199254740992n }, { id: 9007199254740993n }]);
});

test('reads its own output back exactly', async () => {
  const rows = [
    { text: '', number: 0.1 + 0.2 },
    { text: null, number: null },
    { text: ' "NULL",\r\n\\"', number: -Infinity },
  ];
  const types = { text: 'string', number: 'float64' };
  const path = join(scratchFolder(), 'out.csv');
  await engine.fromRows(rows, { schema: types }).writeCsv(path);
  const options = { schema: types, quotedNulls: false, keepEmptyRows: true };
  expect(await engine.readCsv(path, options).toArray()).toEqual(rows);
});
