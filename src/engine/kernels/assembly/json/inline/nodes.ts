// The nodes that `json-layout.ts` describes, and the hash table that finds a struct's fields.
import { NodeWord, TreeWord } from '../../../json-layout';
import { get, set } from '../../inline/access';
import { equalBytes } from '../../inline/bytes';
import { CASE_BIT, LETTER_A } from './characters';

const CASE_BITS: u64 = 0x2020202020202020;
const GOLDEN_RATIO: u64 = 0x9e3779b97f4a7c15;

/** @inline */
export function wordOf(record: usize, offset: i32): usize {
  return load<u32>(record + offset);
}

/** @inline */
export function setWord(record: usize, offset: i32, value: usize): void {
  store<u32>(record + offset, <u32>value);
}

/** The same for names that differ only in case. */
function hashOfField(parent: usize, name: usize, length: u32): u32 {
  let hash = <u64>parent;
  for (let offset: u32 = 0; offset < length; offset += 8) {
    const bitsPastEnd = <u64>(8 - min(length - offset, 8)) * 8;
    const bytes = (load<u64>(name + offset) | CASE_BITS) << bitsPastEnd;
    hash = rotl<u64>((hash ^ bytes) * GOLDEN_RATIO, 29);
  }
  return <u32>((hash * GOLDEN_RATIO) >> 32);
}

/** @inline */
export function hasName(node: usize, name: usize, length: u32): bool {
  return equalBytes(
    wordOf(node, NodeWord.Name),
    <u32>wordOf(node, NodeWord.NameLength),
    name,
    length,
  );
}

function hasNameInAnyCase(node: usize, name: usize, length: u32): bool {
  if (wordOf(node, NodeWord.NameLength) != length) return false;
  const own = wordOf(node, NodeWord.Name);
  for (let index = 0; index < <i32>length; index++) {
    const left = <i32>get<u8>(own, index);
    const right = <i32>get<u8>(name, index);
    const isLetter = <u32>((left | CASE_BIT) - LETTER_A) < 26;
    if (left != right && !(isLetter && (left ^ right) == CASE_BIT)) return false;
  }
  return true;
}

/** The field with this name; or else, if the tree ignores case, the only one like it; or else 0. */
export function findField(tree: usize, parent: usize, name: usize, length: u32): usize {
  const table = wordOf(tree, TreeWord.Table);
  const mask = <u32>wordOf(tree, TreeWord.TableMask);
  let similar: usize = 0;
  let similarCount = 0;
  let place = hashOfField(parent, name, length);
  for (let node: usize; (node = get<u32>(table, place & mask)) != 0; place++) {
    if (wordOf(node, NodeWord.Parent) != parent) continue;
    if (hasName(node, name, length)) return node;
    if (wordOf(tree, TreeWord.IgnoresCase) && hasNameInAnyCase(node, name, length)) {
      similar = node;
      similarCount++;
    }
  }
  return similarCount == 1 ? similar : 0;
}

export function insertField(
  tree: usize,
  parent: usize,
  node: usize,
  name: usize,
  length: u32,
): void {
  setWord(node, NodeWord.Parent, parent);
  setWord(node, NodeWord.Name, name);
  setWord(node, NodeWord.NameLength, length);
  const table = wordOf(tree, TreeWord.Table);
  const mask = <u32>wordOf(tree, TreeWord.TableMask);
  let place = hashOfField(parent, name, length);
  while (get<u32>(table, place & mask) != 0) place++;
  set<u32>(table, place & mask, <u32>node);
}
