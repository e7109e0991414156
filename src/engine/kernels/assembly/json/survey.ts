// Finding out what JSON texts hold: a tree of nodes grows to fit them, and notes the tokens met.
//
//   TreeWord.Root                                     TreeWord.Free       TreeWord.FreeEnd
//   | root | node "id" | node "tags" | node (items) | ...                 |
import { MAX_SURVEYED_KEYS, NodeWord, Token, TreeWord } from '../../json-layout';
import { lengthOf, startOf } from '../inline/access';
import { CLOSE_BRACE, CLOSE_BRACKET, skipBlanks } from './inline/characters';
import { findField, insertField, setWord, wordOf } from './inline/nodes';
import { decodeStringsTo, stringLength, stringStart } from './inline/strings';
import {
  enter,
  isClosed,
  isNull,
  isWholeValue,
  numberToken,
  readKey,
  roughToken,
  skipSeparator,
  skipValue,
} from './inline/syntax';

/**
 * Surveys those texts that are valid JSON, and passes over the others. `decoded` needs as many
 * bytes as they have. Returns false if the tree has run out of room.
 */
export function surveyJsonTexts(tree: usize, texts: usize, count: i32, decoded: usize): bool {
  decodeStringsTo(decoded);
  for (let row = 0; row < count; row++) {
    const start = startOf(texts, row);
    const end = start + lengthOf(texts, row);
    if (!isWholeValue(start, end)) continue;
    const root = wordOf(tree, TreeWord.Root);
    if (surveyValue(tree, root, skipBlanks(start, end), end, 0) == 0) return false;
  }
  return true;
}

/** The bytes in those texts that are valid JSON objects. */
export function countJsonObjectBytes(texts: usize, count: i32): i32 {
  let total = 0;
  for (let row = 0; row < count; row++) {
    const start = startOf(texts, row);
    const length = lengthOf(texts, row);
    if (isWholeValue(start, start + length) && roughToken(start) == Token.Object) total += length;
  }
  return total;
}

function surveyValue(tree: usize, node: usize, at: usize, end: usize, depth: i32): usize {
  if (node == 0) return 0;
  if (isNull(at, end)) return at + 4;
  let token = roughToken(at);
  let after: usize;
  if (token == Token.Object) after = surveyObject(tree, node, at, end, depth);
  else if (token == Token.Array) after = surveyArray(tree, node, at, end, depth);
  else after = skipValue(at, end, depth);
  if (token == Token.Number) token = numberToken(at, after);
  setWord(node, NodeWord.Tokens, wordOf(node, NodeWord.Tokens) | token);
  return after;
}

function surveyObject(tree: usize, node: usize, at: usize, end: usize, depth: i32): usize {
  at = enter(at, end, depth, CLOSE_BRACE);
  while (at != 0 && !isClosed) {
    at = readKey(at, end);
    let field = findField(tree, node, stringStart, stringLength);
    const isFull = depth > 0 && <i32>wordOf(node, NodeWord.Count) > MAX_SURVEYED_KEYS;
    if (field == 0 && !isFull) field = addField(tree, node, stringStart, stringLength);
    at = isFull ? skipValue(at, end, depth + 1) : surveyValue(tree, field, at, end, depth + 1);
    at = skipSeparator(at, end, CLOSE_BRACE);
  }
  return at;
}

function surveyArray(tree: usize, node: usize, at: usize, end: usize, depth: i32): usize {
  if (wordOf(node, NodeWord.Item) == 0) setWord(node, NodeWord.Item, addNode(tree, 0));
  const item = wordOf(node, NodeWord.Item);
  at = enter(at, end, depth, CLOSE_BRACKET);
  while (at != 0 && !isClosed) {
    at = skipSeparator(surveyValue(tree, item, at, end, depth + 1), end, CLOSE_BRACKET);
  }
  return at;
}

function addField(tree: usize, parent: usize, name: usize, length: u32): usize {
  const node = addNode(tree, length);
  if (node == 0) return 0;
  memory.copy(node + NodeWord.Size, name, length);
  insertField(tree, parent, node, node + NodeWord.Size, length);
  setWord(parent, NodeWord.Count, wordOf(parent, NodeWord.Count) + 1);
  return node;
}

/** An empty node with room for a name, or 0 if there is no room. */
function addNode(tree: usize, nameLength: u32): usize {
  const node = wordOf(tree, TreeWord.Free);
  const size = <usize>NodeWord.Size + ((nameLength + 3) & ~3);
  if (size > wordOf(tree, TreeWord.FreeEnd) - node) return 0;
  setWord(tree, TreeWord.Free, node + size);
  memory.fill(node, 0, NodeWord.Size);
  return node;
}
