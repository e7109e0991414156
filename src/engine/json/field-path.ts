/** The names that lead to a field through structs. Lists and maps on the way add no name. */
export type FieldPath = readonly string[];

/** The paths that start with `name`, without it. The field itself is then the empty path. */
export function pathsBelow(paths: readonly FieldPath[], name: string): FieldPath[] {
  return paths.filter((path) => path[0] === name).map((path) => path.slice(1));
}
