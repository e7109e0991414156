// Columns for the cases of functions, each a type and its values, and short ways to write cases.
const bytes = (...values) => Uint8Array.from(values);

export const INT8 = ['int8', [-128, -7, -1, 0, 3, 127]];
export const INT32 = ['int32', [-(2 ** 31), -15, -1, 0, 1, 25, 2 ** 31 - 1]];
export const INT64 = ['int64', [-(2n ** 63n), -1n, 0n, 7n, 2n ** 53n + 1n, 2n ** 63n - 1n]];
export const FLOAT32 = ['float32', [NaN, -Infinity, -0, 0.1, 2.5, -1.125, 3e38]];
export const FLOAT64 = [
  'float64',
  [NaN, Infinity, -0, 0, 1e-300, -0.5, 1, 2.675, -2.5, 1e7, 1e19, -1e300],
];
export const MONEY = ['decimal(9,2)', ['-9999999.99', '-2.50', '0.00', '0.05', '3.00', '12.35']];
export const HUGE = [
  'decimal(38,10)',
  [
    `${'9'.repeat(28)}.9999999999`,
    `-${'1234567'.repeat(4)}.0123456789`,
    '-0.0000000001',
    '0',
    '1.5',
    '-7',
  ],
];
export const SMALL = ['int32', [-9, -2, -1, 0, 1, 2, 9]];
export const TEXT = [
  'string',
  [
    '',
    ' ',
    'a',
    ' a b  ',
    'aXbXa',
    "it's \\ `${x}`;",
    'é한😀 Σ ΑΣ',
    'a\0\n',
    '%_',
    "one-two o'neil",
    'x'.repeat(90),
  ],
];
export const PART = ['string', ['', 'a', 'X', 'a ', '😀', '%', '.']];
export const BYTES = ['binary', [bytes(), bytes(0), bytes(97, 98), bytes(255, 1), bytes(195, 169)]];
export const DATE = [
  'date',
  [
    '0001-01-01',
    '1582-10-10',
    '1969-12-31',
    '2020-02-29',
    '2021-01-03',
    '2023-01-31',
    '9999-12-31',
  ],
];
/** Some lie beside the changes of New York's clocks. */
export const TIME = [
  'timestamp',
  [
    '1900-01-01T00:00:00Z',
    '1969-12-31T23:59:59.999999Z',
    '2020-02-29T12:34:56.789012Z',
    '2021-03-13T07:30:00Z',
    '2021-03-14T07:00:00Z',
    '2021-11-07T05:30:00Z',
    '2021-11-07T06:30:00Z',
    '2021-11-08T06:30:00Z',
    '2023-01-31T00:00:00.25Z',
  ],
];
export const LIST = [{ list: 'int32' }, [[], [null], [1], [2, 1, null, 2, 9], [0, -1]]];
export const FLOATS = [{ list: 'float64' }, [[], [NaN, 1, NaN], [0, -0, null], [-0]]];
export const MAP = [
  { map: ['string', 'int32'] },
  [
    new Map(),
    new Map([
      ['b', 1],
      ['a', null],
    ]),
    new Map([['a', 2]]),
  ],
];
export const STRUCT = [
  { struct: { a: 'int32', A: 'string', 'x.`y': 'float64' } },
  [{ a: 1, A: 'x', 'x.`y': NaN }, { a: 1, A: null, 'x.`y': 0.5 }, {}],
];

export const each = (names, make) => names.split(' ').map(make);
export const casts = (value, types) =>
  types.flatMap((type) => [value.cast(type), value.tryCast(type)]);
