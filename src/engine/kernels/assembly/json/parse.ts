// JSON texts to the arrays of a tree of nodes, in one pass. `json-layout.ts` describes the tree.
// The arrays start as zeros, so a field that never comes is null.
import { FaultWord, JsonFault, NodeKind, NodeWord, Token, TreeWord } from '../../json-layout';
import { isValid, lengthOf, set, setSpan, startOf } from '../inline/access';
import { equalBytes } from '../inline/bytes';
import { CLOSE_BRACE, CLOSE_BRACKET, skipBlanks } from './inline/characters';
import { fail, lastFault, lastFaultAddress, lastFaultNode } from './inline/faults';
import { findField, hasName, insertField, setWord, wordOf } from './inline/nodes';
import {
  decodeStringsTo,
  hasEscapes,
  readString,
  stringLength,
  stringStart,
} from './inline/strings';
import {
  enter,
  isClosed,
  isNull,
  numberToken,
  readKey,
  roughToken,
  skipSeparator,
  skipValue,
  skipValueInline,
} from './inline/syntax';

let currentTree: usize = 0;
let currentRow = 0;

/** The name must lie between `"` and `":`. */
export function addJsonField(
  tree: usize,
  parent: usize,
  node: usize,
  name: usize,
  length: u32,
): void {
  insertField(tree, parent, node, name, length);
}

/**
 * Parses a vector of texts. `decoded` needs as many bytes as they have, and `faults` room for a
 * fault in every row. Returns the number of faults. A faulty row may be left partly written.
 */
export function parseJsonTexts(
  tree: usize,
  texts: usize,
  validity: usize,
  count: i32,
  decoded: usize,
  faults: usize,
): i32 {
  currentTree = tree;
  decodeStringsTo(decoded);
  const root = wordOf(tree, TreeWord.Root);
  let faultCount = 0;
  for (let row = 0; row < count; row++) {
    if (!isValid(validity, row)) continue;
    currentRow = row;
    const end = startOf(texts, row) + lengthOf(texts, row);
    const after = parseValue(root, row, skipBlanks(startOf(texts, row), end), end, 0);
    if (after != 0) {
      const rest = skipBlanks(after, end);
      if (rest == end) continue;
      fail(JsonFault.ExpectedEnd, rest);
    }
    const fault = faults + <usize>(faultCount++ * FaultWord.Size);
    setWord(fault, FaultWord.Row, row);
    setWord(fault, FaultWord.Fault, lastFault);
    setWord(fault, FaultWord.Address, lastFaultAddress);
    setWord(fault, FaultWord.Node, lastFaultNode);
  }
  return faultCount;
}

/** Writes the value at `at` to place `index` of a node's arrays. */
function parseValue(node: usize, index: i32, at: usize, end: usize, depth: i32): usize {
  if (at >= end) return fail(JsonFault.ExpectedValue, at);
  if (isNull(at, end)) return at + 4;
  const token = roughToken(at);
  const accepted = <i32>wordOf(node, NodeWord.Tokens);
  if ((token & accepted) == 0) {
    return skipValue(at, end, depth) == 0 ? 0 : fail(JsonFault.WrongToken, at, node);
  }
  set<u8>(wordOf(node, NodeWord.Validity), index, 1);
  const kind = <NodeKind>wordOf(node, NodeWord.Kind);
  if (kind == NodeKind.Struct) return parseStruct(node, index, at, end, depth);
  if (kind != NodeKind.Scalar) return parseItems(node, index, at, end, depth);

  const slices = wordOf(node, NodeWord.Values);
  if (token == Token.String) {
    const after = readString(at + 1, end);
    if (after != 0) setSpan(slices, index, stringStart, stringLength);
    return after;
  }
  const after = skipValueInline(at, end, depth);
  if (after == 0) return 0;
  setSpan(slices, index, at, <u32>(after - at));
  const takesOnlySomeNumbers = (token & ~accepted) != 0;
  if (takesOnlySomeNumbers && (numberToken(at, after) & ~accepted) != 0) {
    return fail(JsonFault.WrongToken, at, node);
  }
  return after;
}

/**
 * The address after `"name":` if that is the text at `at`, or else 0. A field's name lies in memory
 * between those marks. It must need no escapes.
 * @inline
 */
function skipKeyOf(field: usize, at: usize, end: usize): usize {
  const length = <u32>wordOf(field, NodeWord.NameLength) + 3;
  const marked = wordOf(field, NodeWord.Name) - 1;
  return at + length <= end && equalBytes(marked, length, at, length) ? at + length : 0;
}

function parseStruct(node: usize, index: i32, at: usize, end: usize, depth: i32): usize {
  // Keys mostly come in the same order in every row, and a right guess saves a scan and a hash.
  let guess = node + NodeWord.FirstGuess;
  at = enter(at, end, depth, CLOSE_BRACE);
  while (at != 0 && !isClosed) {
    const key = at;
    let field = <usize>load<u32>(guess);
    let isFolded = false;
    at = field != 0 ? skipKeyOf(field, key, end) : 0;
    if (at != 0) {
      at = skipBlanks(at, end);
    } else {
      at = readKey(key, end);
      if (at == 0) return 0;
      field = findField(currentTree, node, stringStart, stringLength);
      if (field != 0) {
        isFolded = !hasName(field, stringStart, stringLength);
        if (!isFolded && !hasEscapes) store<u32>(guess, <u32>field);
      } else if (wordOf(currentTree, TreeWord.RefusesUnknownKeys)) {
        return fail(JsonFault.UnknownKey, key, node);
      }
    }
    if (field != 0) guess = field + NodeWord.NextGuess;

    let isWanted = field != 0 && <NodeKind>wordOf(field, NodeWord.Kind) != NodeKind.Skipped;
    if (isWanted && <i32>wordOf(field, NodeWord.LastIndex) == index + 1) {
      // Of two keys that differ in case, the one that is spelt as the field is wins.
      if (isFolded == <bool>wordOf(field, NodeWord.WasFolded)) {
        return fail(JsonFault.RepeatedKey, key, field);
      }
      if (isFolded) isWanted = false;
      else forgetValue(field, index);
    }
    if (isWanted) {
      setWord(field, NodeWord.LastIndex, index + 1);
      setWord(field, NodeWord.WasFolded, <usize>isFolded);
      at = parseValue(field, index, at, end, depth + 1);
    } else {
      at = skipValueInline(at, end, depth + 1);
    }
    at = skipSeparator(at, end, CLOSE_BRACE);
  }
  return at;
}

/** Makes a field null again, and the fields inside it. Rare enough to search the whole table. */
function forgetValue(node: usize, index: i32): void {
  const kind = <NodeKind>wordOf(node, NodeWord.Kind);
  if (kind == NodeKind.Skipped) return;
  set<u8>(wordOf(node, NodeWord.Validity), index, 0);
  setWord(node, NodeWord.LastIndex, 0);
  if (kind != NodeKind.Struct) return;
  const table = wordOf(currentTree, TreeWord.Table);
  for (let place = 0; place <= <i32>wordOf(currentTree, TreeWord.TableMask); place++) {
    const field = wordOf(table, place * 4);
    if (field != 0 && wordOf(field, NodeWord.Parent) == node) forgetValue(field, index);
  }
}

/** Parses an array into a list, or an object into a map. */
function parseItems(node: usize, index: i32, at: usize, end: usize, depth: i32): usize {
  const isMap = <NodeKind>wordOf(node, NodeWord.Kind) == NodeKind.Map;
  const closer = isMap ? CLOSE_BRACE : CLOSE_BRACKET;
  const first = <i32>wordOf(node, NodeWord.Count);
  const capacity = <i32>wordOf(node, NodeWord.Capacity);
  let item = first;
  at = enter(at, end, depth, closer);
  while (at != 0 && !isClosed) {
    if (isMap) at = readKey(at, end);
    if (at == 0) break;
    if (item < capacity) {
      if (isMap) setSpan(wordOf(node, NodeWord.Keys), item, stringStart, stringLength);
      set<i32>(wordOf(node, NodeWord.ItemRows), item, currentRow);
      at = parseValue(wordOf(node, NodeWord.Item), item, at, end, depth + 1);
    } else {
      at = skipValue(at, end, depth + 1);
    }
    item++;
    at = skipSeparator(at, end, closer);
  }
  setWord(node, NodeWord.Count, item);
  setSpan(wordOf(node, NodeWord.Values), index, first, item - first);
  return at;
}
