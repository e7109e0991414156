import { type Address, returnBlock, takeBlock } from './heap.js';

/** Owns blocks of Wasm memory and counts them. Releasing a scope releases the scopes made from it. */
export class Scope {
  /** Held by this scope and those made from it. */
  bytes = 0;
  private readonly blocks = new Map<Address, number>();
  private readonly children = new Set<Scope>();

  constructor(private readonly parent?: Scope) {}

  /** A block with undefined contents, followed by padding. */
  allocate(bytes: number): Address {
    const address = takeBlock(bytes);
    this.blocks.set(address, bytes);
    this.account(bytes);
    return address;
  }

  free(address: Address): void {
    const bytes = this.blocks.get(address);
    if (bytes === undefined) return;
    this.blocks.delete(address);
    returnBlock(address, bytes);
    this.account(-bytes);
  }

  /** Frees everything. The scope can be used again. */
  release(): void {
    for (const child of this.children) child.release();
    for (const address of this.blocks.keys()) this.free(address);
  }

  /** A parent knows a child only while the child holds memory, so spent scopes do not pile up. */
  private account(bytes: number): void {
    this.bytes += bytes;
    if (this.blocks.size + this.children.size > 0) this.parent?.children.add(this);
    else this.parent?.children.delete(this);
    this.parent?.account(bytes);
  }
}
