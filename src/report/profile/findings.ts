import type { ColumnProfile, Profile } from '../../engine/profile/result.js';
import { isUnique, missingShare } from './wording.js';

/** Something about a column that its reader would want pointed out. */
export interface Finding {
  readonly label: string;
  readonly tone: 'bad' | 'warning' | 'accent';
  holdsFor(column: ColumnProfile): boolean;
}

const FINDINGS: readonly Finding[] = [
  { label: 'All missing', tone: 'bad', holdsFor: (column) => missingShare(column) === 1 },
  {
    label: 'Often missing',
    tone: 'warning',
    holdsFor: (column) => column.count > 0 && missingShare(column) >= 0.2,
  },
  {
    label: 'NaN or infinite',
    tone: 'warning',
    holdsFor: ({ nonFinite = {} }) => Object.values<number>(nonFinite).some((count) => count > 0),
  },
  {
    label: 'Empty text',
    tone: 'warning',
    holdsFor: ({ type, lengths }) => type === 'string' && lengths?.min === 0,
  },
  {
    label: 'One value',
    tone: 'accent',
    holdsFor: ({ count, distinct, top }) => top !== undefined && count > 1 && distinct.value === 1,
  },
  {
    label: 'Unique',
    tone: 'accent',
    holdsFor: (column) => column.top !== undefined && column.missing === 0 && isUnique(column),
  },
];

export function findingsOf(column: ColumnProfile): Finding[] {
  return FINDINGS.filter((finding) => finding.holdsFor(column));
}

/** Each finding that holds for any column, with those columns. */
export function findingsIn({ columns }: Profile): [Finding, ColumnProfile[]][] {
  return FINDINGS.map((finding): [Finding, ColumnProfile[]] => [
    finding,
    columns.filter(finding.holdsFor),
  ]).filter(([, found]) => found.length > 0);
}
