// The cases of functions that depend on the time zone.
import * as heddle from '../../../src/api.js';
import { TIME_UNITS } from '../../../src/engine/functions/times/units.js';
import { DATE, TIME, casts, each } from './edge-values.js';

const UNITS = Object.keys(TIME_UNITS);

const ofTime = ({ a }) => [
  ...each('year quarter month day dayOfYear dayOfWeek weekday weekOfYear lastDay', (name) =>
    a[name](),
  ),
  ...each('hour minute second microsecond epochDays epochSeconds epochMillis epochMicros', (name) =>
    a[name](),
  ),
  ...UNITS.map((unit) => a.truncate(unit)),
  ...casts(a, ['date', 'timestamp', 'string']),
  a.formatTime("yyyy-MM-dd'T'HH:mm:ss.SSSSSS XXX"),
  a.formatTime('yy M MMM MMMM d D E EEEE Q QQQ h K k a Z'),
  a.toJson(),
];

export const TIME_CASES = {
  'parts of dates': [{ a: ['date', DATE[1].slice(1)] }, ofTime],
  'parts of timestamps': [
    { a: TIME },
    (c) => [
      ...ofTime(c),
      ...casts(c.a, ['int32', 'int64', 'float64', 'decimal(20,6)']),
      ...each('asia/seoul -3:30 America/New_York', (zone) => c.a.fromUtc(zone)),
      c.a.toUtc('America/New_York'),
      heddle.struct({ a: c.a }).toJson(),
    ],
  ],
  'adding to times': [
    { a: TIME, n: ['int32', [-13, -1, 0, 1, 25]] },
    ({ a, n }) => UNITS.flatMap((unit) => [a.addTime(n, unit), a.cast('date').addTime(n, unit)]),
  ],
  'between times': [
    { a: TIME, b: TIME },
    ({ a, b }) => [...UNITS.map((unit) => a.timeSince(b, unit)), a.dateDiff(b), a.monthsBetween(b)],
  ],
  'making times': [
    {
      m: ['int32', [0, 2, 3, 11]],
      d: ['int32', [7, 14, 29]],
      s: ['decimal(8,6)', ['0.5', '60', '61']],
    },
    ({ m, d, s }) => [heddle.makeDate(2021, m, d), heddle.makeTimestamp(2021, m, d, 2, 30, s)],
  ],
  'reading times': [
    {
      a: [
        'string',
        [
          '2021-03-14 02:30:00',
          '2021-11-07 01:30:00',
          '2021-02-30 00:00:00',
          '2021-1-5',
          ' 2021-01-05T10:00:00.5+09:00 ',
          '2021',
          'x',
          '',
        ],
      ],
    },
    ({ a }) => [
      ...casts(a, ['date', 'timestamp']),
      ...each('parseTimestamp tryParseTimestamp parseDate', (name) =>
        a[name]('yyyy-MM-dd HH:mm:ss'),
      ),
      a.tryParseDate('yyyy-M-d[ HH:mm:ss]'),
    ],
  ],
};
