import { formatType, isFloat, isNested } from '../plan/types.js';
import type { Recount } from './column-recount.js';
import { type Survey, TOP_VALUES } from './column-survey.js';
import { type ProfiledColumn, measureOf } from './columns.js';
import type {
  ColumnProfile,
  ProfileDistribution,
  ProfileFigure,
  ProfileTopValues,
} from './result.js';
import { profileValue } from './values.js';

const STANDARD_ERRORS = 3;

/** Puts together what the two scans found of a column. */
export function columnFigures(
  column: ProfiledColumn,
  survey: Survey,
  recount: Recount,
  distribution: ProfileDistribution | undefined,
  capacity: number,
): ColumnProfile {
  const { name, path, type } = column;
  const [negativeInfinity, infinity, nan] = survey.nonFinite as [number, number, number];
  const [min, max] = survey.textRange.map((bytes) => profileValue(bytes, type));
  const isOfValues = measureOf(type) === 'value';
  return {
    name,
    path,
    type: formatType(type),
    count: survey.count,
    missing: survey.missing,
    distinct: distinctFigure(survey, capacity),
    ...(isFloat(type) && { nonFinite: { nan, infinity, negativeInfinity } }),
    ...(min !== undefined && { range: { min, max: max! } }),
    ...(distribution && isOfValues && { range: { min: distribution.min, max: distribution.max } }),
    ...(!isNested(type) && { top: topValues(column, survey, recount) }),
    ...(distribution && (isOfValues ? { distribution } : { lengths: distribution })),
  };
}

function distinctFigure(survey: Survey, capacity: number): ProfileFigure {
  const { isComplete, distinct, distinctError, count } = survey;
  if (isComplete) return { value: distinct, exact: true };
  const possible = (estimate: number): number =>
    Math.min(Math.max(Math.round(estimate), capacity + 1), count);
  const margin = STANDARD_ERRORS * distinctError;
  return {
    value: possible(distinct),
    exact: false,
    low: possible(distinct / (1 + margin)),
    high: possible(distinct / (1 - margin)),
  };
}

function topValues({ type }: ProfiledColumn, { rare }: Survey, recount: Recount): ProfileTopValues {
  const { candidateCounts: counts, candidateValues: values } = recount;
  const places = [...counts.keys()]
    .filter((place) => counts[place]! > rare)
    .sort((a, b) => counts[b]! - counts[a]!);
  const next = places[TOP_VALUES];
  return {
    values: places
      .slice(0, TOP_VALUES)
      .map((place) => ({ value: profileValue(values[place]!, type), count: counts[place]! })),
    exact: rare === 0 || places.length >= TOP_VALUES,
    othersAtMost: next === undefined ? rare : counts[next]!,
  };
}
