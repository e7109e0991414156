// Laying out, in Wasm memory, the tree of nodes that `kernels/json-layout.ts` describes.
import { NodeKind, NodeWord, TreeWord } from '../kernels/json-layout.js';
import { kernels } from '../kernels/kernels.js';
import type { Arena } from '../memory/arena.js';
import type { Address } from '../memory/heap.js';
import { bytesAt, uint32sAt } from '../memory/views.js';
import type { Target } from './targets.js';

/** A record of 32-bit words that kernels share, addressed by the byte offsets of an enum. */
export class Words<Offset extends number> {
  private readonly words: Uint32Array;

  constructor(
    readonly address: Address,
    size: Offset,
  ) {
    this.words = uint32sAt(address, size / 4);
  }

  static zeroed<Offset extends number>(size: Offset, arena: Arena): Words<Offset> {
    return new Words(arena.filled(size, 0), size);
  }

  get(offset: Offset): number {
    return this.words[offset / 4]!;
  }

  set(offset: Offset, value: number): void {
    this.words[offset / 4] = value;
  }
}

/** A tree with no root yet, and an empty hash table with room for some fields. */
export function emptyTree(fieldCount: number, arena: Arena): Words<TreeWord> {
  const places = 2 ** Math.ceil(Math.log2(fieldCount * 2 + 2));
  const tree = Words.zeroed<TreeWord>(TreeWord.Size, arena);
  tree.set(TreeWord.Table, arena.filled(places * 4, 0));
  tree.set(TreeWord.TableMask, places - 1);
  return tree;
}

/** A target's node for one batch. */
export interface Node {
  readonly target: Target;
  readonly words: Words<NodeWord>;
  readonly children: readonly Node[];
}

/** Makes the nodes of a target, with empty arrays for `length` values. */
export function layOutNodes(target: Target, length: number, tree: Address, arena: Arena): Node {
  const { kind, capacity } = target;
  const words = Words.zeroed<NodeWord>(NodeWord.Size, arena);
  words.set(NodeWord.Kind, kind);
  if (kind === NodeKind.Skipped) return { target, words, children: [] };
  words.set(NodeWord.Tokens, target.tokens);
  words.set(NodeWord.Validity, arena.filled(length, 0));

  if (kind === NodeKind.Struct) {
    const children = target.children.map((field) => {
      const child = layOutNodes(field, length, tree, arena);
      kernels.addJsonField(tree, words.address, child.words.address, ...place(field, arena));
      return child;
    });
    return { target, words, children };
  }
  words.set(NodeWord.Values, arena.filled(length * 8, 0));
  if (kind === NodeKind.Scalar) return { target, words, children: [] };

  const item = layOutNodes(target.children[0]!, capacity, tree, arena);
  words.set(NodeWord.Item, item.words.address);
  words.set(NodeWord.Capacity, capacity);
  words.set(NodeWord.ItemRows, arena.allocate(capacity * 4));
  if (kind === NodeKind.Map) words.set(NodeWord.Keys, arena.allocate(capacity * 8));
  return { target, words, children: [item] };
}

/** Copies a field's name to Wasm memory, between the marks that `addJsonField` needs. */
function place({ path }: Target, arena: Arena): [Address, number] {
  const name = path.at(-1)!;
  const length = Buffer.byteLength(name);
  const address = arena.allocate(length + 3);
  bytesAt(address, length + 3).write(`"${name}":`);
  return [address + 1, length];
}

/** Every member of a tree, parents first. */
export function membersOf<Tree extends { readonly children: readonly Tree[] }>(tree: Tree): Tree[] {
  return [tree, ...tree.children.flatMap(membersOf)];
}
