/** A zone's distance from UTC over time. Offsets are seconds east, and times seconds from 1970. */
export interface TimeZone {
  readonly isUtc: boolean;
  offsetAt(utcSeconds: number): number;
  /**
   * The offset to subtract from a time on the zone's clocks. As in Spark, a time that occurs twice
   * is the earlier one, and a time that the clocks skipped moves forward by the length of the gap.
   */
  offsetOfLocal(localSeconds: number): number;
}

const DAY = 86_400;
/** As far from 1970 as a JavaScript date goes. */
const LAST_SECOND = 8.64e12;
const MOST_CACHED = 100_000;
const FIXED_OFFSET = /^(?:UTC?|GMT)?([+-])(\d\d?)(?::?(\d\d)(?::?(\d\d))?)?$/;

const zones = new Map<string, TimeZone>();

/** The zone for an IANA name or an offset such as `+05:30`, if there is one. */
export function timeZoneNamed(name: string): TimeZone | undefined {
  let zone = zones.get(name);
  if (zone) return zone;
  const offset = fixedOffset(name);
  if (offset === undefined) zone = regionalZone(name);
  else zone = { isUtc: offset === 0, offsetAt: () => offset, offsetOfLocal: () => offset };
  if (zones.size >= MOST_CACHED) zones.clear();
  if (zone) zones.set(name, zone);
  return zone;
}

function fixedOffset(name: string): number | undefined {
  if (/^(Z|UTC?|GMT)$/i.test(name)) return 0;
  const [, sign, hours, minutes = 0, seconds = 0] = FIXED_OFFSET.exec(name) ?? [];
  const offset = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  if (!(offset <= 18 * 3600 && Number(minutes) < 60 && Number(seconds) < 60)) return undefined;
  return sign === '-' ? 0 - offset : offset;
}

/** The offsets of one UTC day, in which the clocks change at most once. */
interface Day {
  readonly before: number;
  readonly change: number;
  readonly after: number;
}

function regionalZone(timeZone: string): TimeZone | undefined {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
  const lookUp = (seconds: number): number => {
    const text = format.format(Math.max(-LAST_SECOND, Math.min(seconds, LAST_SECOND)) * 1000);
    return fixedOffset(text.slice(text.indexOf('GMT')).replace('−', '-'))!;
  };
  // Asking Intl takes microseconds, so each day is asked about once.
  const days = new Map<number, Day>();
  const offsetAt = (seconds: number): number => {
    const number = Math.floor(seconds / DAY);
    let day = days.get(number);
    if (!day) {
      if (days.size >= MOST_CACHED) days.clear();
      days.set(number, (day = surveyDay(number * DAY, lookUp)));
    }
    return seconds < day.change ? day.before : day.after;
  };
  const offsetOfLocal = (local: number): number => {
    const before = offsetAt(local - DAY);
    if (offsetAt(local - before) === before) return before;
    const after = offsetAt(local + DAY);
    return offsetAt(local - after) === after ? after : before;
  };
  return { isUtc: false, offsetAt, offsetOfLocal };
}

function surveyDay(start: number, lookUp: (seconds: number) => number): Day {
  let unchanged = start;
  let change = start + DAY;
  const before = lookUp(unchanged);
  const after = lookUp(change);
  while (before !== after && change - unchanged > 1) {
    const middle = Math.floor((unchanged + change) / 2);
    if (lookUp(middle) === before) unchanged = middle;
    else change = middle;
  }
  return { before, change, after };
}
