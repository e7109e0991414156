// Whether a piece starts inside quotes, found exactly and without parsing what comes before it.
//
// Look at each run of quotes. An even run changes nothing. An odd run at what may be the start of a
// field toggles the state: it opens a field or, if the delimiter before it was quoted, closes one. An
// odd run anywhere else leaves the text outside quotes whatever it was: it closes a field or is plain
// text, as in 5" disk. So a piece has one of four effects, and reading it backward finds which, in a
// quoted file usually within a few bytes. Pieces publish their effects for the pieces after them.
import { CARRIAGE_RETURN, LINE_FEED } from '../text/form.js';
import type { Dialect } from './layout.js';

export enum Effect {
  /** No thread has begun the piece. */
  Unclaimed,
  /** A thread is reading its bytes. */
  Pending,
  Keeps,
  Toggles,
  EndsOutside,
  EndsInside,
}

const SPACE = 0x20;
/** A piece that nobody has begun was only just claimed, or will never be read. */
const UNCLAIMED_WAIT_MS = 5;
/** Long enough for a download. Waiting in vain happens only if a thread dies. */
const PENDING_WAIT_MS = 2000;

/** The effect of whole lines in a dialect that doubles its quotes. */
export function effectOf(text: Buffer, dialect: Dialect): Effect {
  const quote = dialect.quote!.charCodeAt(0);
  const bounds = [dialect.delimiter.charCodeAt(0), LINE_FEED, CARRIAGE_RETURN];
  let toggles = false;
  for (let last = text.lastIndexOf(quote); last >= 0;) {
    let before = last;
    while (before >= 0 && text[before] === quote) before--;
    if ((last - before) % 2 === 1) {
      while (dialect.trim && before >= 0 && text[before] === SPACE) before--;
      if (before >= 0 && !bounds.includes(text[before]!)) {
        return toggles ? Effect.EndsInside : Effect.EndsOutside;
      }
      toggles = !toggles;
    }
    last = before < 0 ? -1 : text.lastIndexOf(quote, before);
  }
  return toggles ? Effect.Toggles : Effect.Keeps;
}

/** The effects of one file's pieces, in shared memory. */
export class QuoteStates {
  constructor(private readonly effects: Int32Array) {}

  claim(piece: number): void {
    Atomics.compareExchange(this.effects, piece, Effect.Unclaimed, Effect.Pending);
  }

  /** Lets those who wait for a piece that failed get on without it. */
  abandon(piece: number): void {
    Atomics.compareExchange(this.effects, piece, Effect.Pending, Effect.Unclaimed);
    Atomics.notify(this.effects, piece);
  }

  /**
   * Publishes a piece's effect, and tells whether it starts inside quotes. It calls `compute` for an
   * earlier piece whose effect does not come in time, so no piece depends on another thread.
   */
  async startsInside(
    piece: number,
    effect: Effect,
    compute: (piece: number) => Promise<Effect>,
  ): Promise<boolean> {
    this.publish(piece, effect);
    let isInside = false;
    for (let earlier = piece - 1; earlier >= 0; earlier--) {
      const found =
        (await this.awaitEffect(earlier)) ?? this.publish(earlier, await compute(earlier));
      if (found === Effect.Toggles || found === Effect.EndsInside) isInside = !isInside;
      if (found === Effect.EndsOutside || found === Effect.EndsInside) break;
    }
    // With the state at its end known outright, later pieces need look no further back.
    if (effect === Effect.Keeps || effect === Effect.Toggles) {
      const endsInside = isInside !== (effect === Effect.Toggles);
      this.publish(piece, endsInside ? Effect.EndsInside : Effect.EndsOutside);
    }
    return isInside;
  }

  private publish(piece: number, effect: Effect): Effect {
    Atomics.store(this.effects, piece, effect);
    Atomics.notify(this.effects, piece);
    return effect;
  }

  private async awaitEffect(piece: number): Promise<Effect | undefined> {
    await Atomics.waitAsync(this.effects, piece, Effect.Unclaimed, UNCLAIMED_WAIT_MS).value;
    await Atomics.waitAsync(this.effects, piece, Effect.Pending, PENDING_WAIT_MS).value;
    const effect: Effect = Atomics.load(this.effects, piece);
    return effect === Effect.Unclaimed || effect === Effect.Pending ? undefined : effect;
  }
}
