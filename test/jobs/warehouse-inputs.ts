// Inputs for csv-load, backfill and team-stats, with the rows that each must give.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { scratchFolder } from '../support/task.js';

/** A new folder, and a function that saves a file in it and returns the path. */
export function workplace() {
  const folder = scratchFolder();
  const save = (name, contents) => {
    const isText = typeof contents === 'string' || Buffer.isBuffer(contents);
    writeFileSync(join(folder, name), isText ? contents : JSON.stringify(contents, null, 1));
    return join(folder, name);
  };
  return { folder, save, output: join(folder, 'table'), rejects: join(folder, 'rejects.jsonl') };
}

export function rejectsIn(path) {
  const lines = readFileSync(path, 'utf8').split('\n').slice(0, -1);
  return lines.map((line) => JSON.parse(line)).sort((one, other) => one.line - other.line);
}

const WORDS = [
  '서울특별시',
  '김치, 500g',
  '첫째 줄\n둘째 줄',
  '"똠방각하"',
  '부산\r\n해운대',
  'plain',
];
const DAY = 86_400;

/** For each type, a row's value as CSV spells it and as `duckRows` gives it. */
const RETAIL_VALUES = {
  STRING: (n) => [`"${WORDS[n % 6].replaceAll('"', '""')}"`, WORDS[n % 6]],
  INTEGER: (n) => [String(2n ** 60n + BigInt(n)), 2n ** 60n + BigInt(n)],
  FLOAT: (n) => [String(n / 8), n / 8],
  NUMERIC: (n) => [`${n}.25`, BigInt(n * 100 + 25) * 10n ** 7n],
  BOOLEAN: (n) => [String(n % 2 === 0), n % 2 === 0],
  DATE: (n) => [new Date((18_000 + n) * DAY * 1000).toISOString().slice(0, 10), 18_000 + n],
  TIMESTAMP: (n) => [new Date(1.6e12 + n * 1000).toISOString(), BigInt(1.6e9 + n) * 10n ** 6n],
};

export const RETAIL_SCHEMA = [
  { name: 'id', type: 'INTEGER', mode: 'REQUIRED' },
  ...Array.from({ length: 69 }, (_, index) => ({
    name: `field_${index + 1}`,
    type: Object.keys(RETAIL_VALUES)[index % 7],
    mode: index === 0 ? 'REQUIRED' : 'NULLABLE',
  })),
];

/** A 70-column export with quoted line breaks and Korean text. Every third row is cut short. */
export function retailExport(count, encoding = 'utf8') {
  const cells = Array.from({ length: count }, (_, id) =>
    RETAIL_SCHEMA.slice(0, id % 3 === 2 ? 2 + (id % 68) : 70).map(({ type }, at) =>
      at === 0 ? [id, BigInt(id)] : RETAIL_VALUES[type](id + at),
    ),
  );
  const records = cells.map((row) => row.map(([text]) => text));
  const text = [RETAIL_SCHEMA.map(({ name }) => name), ...records].join('\r\n') + '\r\n';
  const rows = cells.map((row) => RETAIL_SCHEMA.map((_, at) => row[at]?.[1] ?? null));
  return { text, bytes: iconv.encode(text, encoding), rows };
}

export const HISTORY_SCHEMA = [
  { name: 'id', type: 'INTEGER', mode: 'REQUIRED' },
  {
    name: 'attributes',
    type: 'RECORD',
    fields: [
      { name: 'name', type: 'STRING', mode: 'REQUIRED' },
      { name: 'age', type: 'INTEGER' },
    ],
  },
  { name: 'tags', type: 'STRING', mode: 'REPEATED' },
  { name: 'client_timestamp', type: 'TIMESTAMP' },
];

/** Rows of id, attributes, tags and time. Those with the ids 1 to 5 are good. */
export const HISTORY = [
  [1, '{"name":"A","age":30}', '["x","y"]', '2019-11-30 23:59:59.999999 UTC'],
  [10, '{"name":"B",', '[]', '2019-11-30 10:00:00 UTC'],
  [2, '{"name":"C"}', '[]', '2019-12-01 00:00:00 UTC'],
  [11, '{"name":"D"}', '[]', null],
  [3, null, '["z"]', '2019-12-01T08:59:59+09:00'],
  [12, '{"age":4}', '[]', '2019-11-30 10:00:00 UTC'],
  [13, '{"name":"E","age":"old"}', '[]', '2019-11-30 10:00:00 UTC'],
  [4, '{"name":"F","age":1}', '[]', '2019-11-30T19:00:00-05:00'],
  [14, '{"name":"G"}', '{"x":1}', '2019-11-30 10:00:00 UTC'],
  [5, '{"name":"H"}', '[]', '1969-12-31 23:59:59.5 UTC'],
  [15, '{"name":"I"}', '["x",null]', '2019-11-30 10:00:00 UTC'],
];

/** Each good row's id, attributes, tags and day. */
export const HISTORY_KEPT = [
  [1n, ['A', 30n], ['x', 'y'], '2019-11-30'],
  [2n, ['C', null], [], '2019-12-01'],
  [3n, null, ['z'], '2019-11-30'],
  [4n, ['F', 1n], [], '2019-12-01'],
  [5n, ['H', null], [], '1969-12-31'],
];

/** Each bad row's number, column and reason. */
export const HISTORY_REJECTED = [
  [2, 'attributes', 'the JSON has the end in place of a key in double quotes at character 13'],
  [4, 'client_timestamp', 'the time is null'],
  [6, 'attributes.name', 'it is required, but is null'],
  [7, 'attributes.age', '"old" is not an int64'],
  [9, 'tags', 'an object is not an array'],
  [11, 'tags', 'it is repeated, so none of its items may be null'],
];

const HISTORY_NAMES = HISTORY_SCHEMA.map(({ name }) => name);

export function historyCsv(rows) {
  const quoted = (value) => (value === null ? '' : `"${String(value).replaceAll('"', '""')}"`);
  return [HISTORY_NAMES, ...rows.map((row) => row.map(quoted))].join('\n');
}

export function historyJson(rows) {
  const objectOf = (row) => Object.fromEntries(row.map((value, at) => [HISTORY_NAMES[at], value]));
  return rows.map((row) => JSON.stringify(objectOf(row))).join('\n');
}

/** A report on a team. Each scorer is a name, goals and assists. */
export function team(teamName, teamScore, ...scorers) {
  return {
    teamName,
    teamScore,
    scorers: scorers.map(([name, goals, goalAssists]) => ({
      scorerFirstName: name,
      scorerLastName: `${name}son`,
      goals,
      goalAssists,
      games: 9,
    })),
  };
}

const player = (name, count) => [name, `${name}son`, BigInt(count), 9n];
const micros = (time) => BigInt(Date.parse(time)) * 1000n;
const [EARLY, NOON, LATER] = ['2024-03-01T08:00Z', '2024-03-02T12:00Z', '2024-03-02T18:00Z'];

export const SLOGANS = { Lyon: "Allez l'OL", Nowhere: 'Unused' };

const FIRST = [
  team('Lyon', 9, ['Old', 20, 20]),
  team('Nice', 5, ['Ann', 1, 2]),
  team('Lyon', 3, ['Mo', 4, 1], ['Zed', 4, 7], ['Al', 4, 7]),
];
const LYON = ['Lyon', 3n, 12n, "Allez l'OL", player('Mo', 4), player('Zed', 7), micros(NOON)];
const NICE = ['Nice', 5n, 1n, null, player('Ann', 1), player('Ann', 2), micros(NOON)];
const BREST = ['Brest', 1n, 0n, null, null, null, micros(EARLY)];
const NEW_NICE = ['Nice', 2n, 0n, null, null, null, micros(LATER)];

/** Runs one after another: the time, the input, and the whole table afterwards. */
export const TEAM_RUNS = [
  // A team twice in one input, and then the same run again.
  [NOON, FIRST, [LYON, NICE]],
  [NOON, FIRST, [LYON, NICE]],
  // Older data arrives late, with a team that is new.
  [EARLY, [team('Lyon', 99, ['Late', 9, 9]), team('Brest', 1)], [BREST, LYON, NICE]],
  [LATER, [team('Nice', 2)], [BREST, LYON, NEW_NICE]],
];
