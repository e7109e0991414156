import type { Progress } from '../../index.js';
import { escapeControls } from './messages.js';
import { formatCount } from '../../engine/quantities.js';

type Screen = Pick<NodeJS.WriteStream, 'write' | 'isTTY' | 'columns'>;

const BAR_WIDTH = 20;
const REDRAW_MS = 100;
const LOG_LINE_MS = 5000;
const ERASE_LINE = '\r\x1b[K';

/** A bar that is redrawn in place on a terminal, and an occasional line anywhere else. */
export class ProgressDisplay {
  readonly #isLive: boolean;
  #lastShown: number;
  #isDrawn = false;

  constructor(
    private readonly screen: Screen,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.#isLive = screen.isTTY && process.env.TERM !== 'dumb';
    this.#lastShown = now();
  }

  show({ fraction, rows, description }: Progress): void {
    if (this.now() - this.#lastShown < (this.#isLive ? REDRAW_MS : LOG_LINE_MS)) return;
    this.#lastShown = this.now();
    const percent = `${Math.floor(100 * fraction)}%`.padStart(4);
    const words = `${percent}  ${formatCount(rows, 'row')}  ${escapeControls(description)}`;
    if (!this.#isLive) return void this.screen.write(`${words}\n`);

    const bar = '#'.repeat(Math.floor(BAR_WIDTH * fraction)).padEnd(BAR_WIDTH, '.');
    // A line that wrapped could not be erased.
    this.screen.write(ERASE_LINE + `[${bar}] ${words}`.slice(0, (this.screen.columns || 80) - 1));
    this.#isDrawn = true;
  }

  /** Takes the bar away, so that something else can be printed. */
  clear(): void {
    if (this.#isDrawn) this.screen.write(ERASE_LINE);
    this.#isDrawn = false;
    this.#lastShown = this.now();
  }
}
