const FREE = 0;
const UNWANTED = -1;

/**
 * Hands a stage's morsels to its tasks, in order, through shared memory. Each morsel records the
 * task that took it, so those of a task that dies can be handed out again.
 */
export class MorselQueue {
  constructor(readonly owners: Int32Array) {}

  static of(count: number): MorselQueue {
    return new MorselQueue(new Int32Array(new SharedArrayBuffer(count * 4)));
  }

  *claim(task: number): Generator<number> {
    for (let morsel = 0; morsel < this.owners.length; morsel++) {
      if (Atomics.compareExchange(this.owners, morsel, FREE, task) === FREE) yield morsel;
    }
  }

  /** Withdraws the morsels after one, which a limit does not need. */
  closeAfter(last: number): void {
    for (let morsel = last + 1; morsel < this.owners.length; morsel++) {
      Atomics.compareExchange(this.owners, morsel, FREE, UNWANTED);
    }
  }

  /** Frees a dead task's morsels, and any withdrawn, since that may have been for its rows. */
  reopen(task: number): void {
    for (let morsel = 0; morsel < this.owners.length; morsel++) {
      Atomics.compareExchange(this.owners, morsel, task, FREE);
      Atomics.compareExchange(this.owners, morsel, UNWANTED, FREE);
    }
  }
}
