/** Seeded randomness, so that every machine benchmarks the same rows. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  /** Uniform in [0, 1): a counter passed through MurmurHash3's finalizer. */
  fraction(): number {
    let bits = (this.#state = (this.#state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** A whole number from 0 up to, but not including, `limit`. */
  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)]!;
  }

  /** A chooser that favours the first items by a power law, as shoppers favour a few products. */
  skewed<Item>(items: readonly Item[]): () => Item {
    const power = 0.15;
    // Starting the curve a little way along keeps the favourite from taking too great a share.
    const start = 2;
    const low = start ** power;
    const span = (items.length + start) ** power - low;
    return () => {
      const position = (low + this.fraction() * span) ** (1 / power) - start;
      return items[Math.trunc(position)] ?? items[0]!;
    };
  }

  /** A made-up word that can be pronounced. */
  word(syllables: number): string {
    let word = '';
    while (syllables-- > 0) word += this.pick(CONSONANTS) + this.pick(VOWELS);
    return word;
  }
}

const CONSONANTS = [...'bcdfghklmnprstvz'];
const VOWELS = [...'aeiou'];
