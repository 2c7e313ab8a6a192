import { inert } from './terminal.js';

const QUIET_MILLISECONDS = 500;
const REDRAW_MILLISECONDS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** A line on standard error that shows long work, if that is a terminal. */
export class Progress {
  #parts = 0;
  #path = '';
  #isShown = false;
  readonly #timer: NodeJS.Timeout | undefined;

  constructor() {
    const start = Date.now();
    if (!process.stderr.isTTY || process.env.TERM === 'dumb') return;
    this.#timer = setInterval(() => {
      const elapsed = Date.now() - start;
      if (elapsed < QUIET_MILLISECONDS) return;
      const line = inert(`${Math.floor(elapsed / 1000)} s, ${this.#parts} parts: ${this.#path}`);
      // Outside ASCII a character may take two columns.
      const width = ((process.stderr.columns || 80) - 1) / (/[^ -~]/.test(line) ? 2 : 1);
      process.stderr.write(CLEAR_LINE + line.slice(0, width));
      this.#isShown = true;
    }, REDRAW_MILLISECONDS).unref();
  }

  note(path: string): void {
    this.#parts++;
    this.#path = path;
  }

  clear(): void {
    if (this.#isShown) process.stderr.write(CLEAR_LINE);
    this.#isShown = false;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.clear();
  }
}
