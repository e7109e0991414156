/**
 * For each of `names`, the index of its partner among `others`, if it has one. Equal names pair
 * first. The rest pair ignoring case, where that leaves no choice on either side.
 */
export function pairNames(
  names: readonly string[],
  others: readonly string[],
): (number | undefined)[] {
  const indexOfOther = new Map(others.map((other, index) => [other, index]));
  const exact = names.map((name) => indexOfOther.get(name));
  if (!exact.includes(undefined)) return exact;
  const unpairedNames = foldUnpaired(names, new Set(others));
  const unpairedOthers = foldUnpaired(others, new Set(names));
  return names.map((name, index) => {
    const folded = name.toLowerCase();
    const partners = unpairedOthers.get(folded);
    const isOnlyChoice = unpairedNames.get(folded)?.length === 1 && partners?.length === 1;
    return exact[index] ?? (isOnlyChoice ? partners[0] : undefined);
  });
}

function foldUnpaired(names: readonly string[], paired: Set<string>): Map<string, number[]> {
  const indices = new Map<string, number[]>();
  for (const [index, name] of names.entries()) {
    const folded = name.toLowerCase();
    if (!paired.has(name)) indices.set(folded, [...(indices.get(folded) ?? []), index]);
  }
  return indices;
}
