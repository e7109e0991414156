import { timeZoneNamed } from '../../../engine/columns/time-zone.js';
import { padded } from '../../../engine/functions/casts/value-text.js';

/**
 * The settings under which compiled SQL means what its plan does. Most are Spark 4's defaults, which
 * a cluster may have changed.
 */
export function sessionSettings(timeZone: string): Record<string, string> {
  return {
    'spark.sql.session.timeZone': javaZone(timeZone),
    'spark.sql.ansi.enabled': 'true',
    // A plan spells every name exactly, and two of its columns may differ only in case.
    'spark.sql.caseSensitive': 'true',
    // Otherwise Spark replaces ${…} even inside a quoted name.
    'spark.sql.variable.substitute': 'false',
    // Otherwise a filter that can fail is copied across a join, to rows that it was never meant for.
    'spark.sql.constraintPropagation.enabled': 'false',
    'spark.sql.parser.escapedStringLiterals': 'false',
    'spark.sql.groupByOrdinal': 'true',
    'spark.sql.timestampType': 'TIMESTAMP_LTZ',
    'spark.sql.legacy.timeParserPolicy': 'CORRECTED',
    'spark.sql.decimalOperations.allowPrecisionLoss': 'true',
    'spark.sql.mapKeyDedupPolicy': 'EXCEPTION',
  };
}

/** A zone as Java spells it. The engine also takes names in any case, and short offsets. */
export function javaZone(name: string): string {
  const zone = timeZoneNamed(name)!;
  if (zone.isUtc) return 'UTC';
  if (!/^(UTC?|GMT)?[+-]/.test(name))
    return new Intl.DateTimeFormat('en-US', { timeZone: name }).resolvedOptions().timeZone;
  const offset = zone.offsetAt(0);
  const parts = [3600, 60, 1].map((unit) => padded(Math.floor(Math.abs(offset) / unit) % 60, 2));
  return `${offset < 0 ? '-' : '+'}${parts.join(':').replace(/:00$/, '')}`;
}
