import { type BlockRules, LINE_BYTES } from '../../formats/headers/header-block.js';
import { CR, LF } from '../../io/bytes.js';
import type { Work } from '../../io/work.js';
import { ambiguityOf } from './ambiguities.js';

const DASH = 0x2d;
/** Base64 has no dash, so the native search runs through it ten times as fast as one that starts with a line break. */
const DASHES = Buffer.from('--');
/** A line that may be a delimiter, and the start of the line under it. */
const WINDOW_BYTES = LINE_BYTES + 16;
/** More runs of dashes than a preamble can hold, so that the search for its end never pauses. */
const RUNS_A_TURN = 24_000;
const PART_FIELD = /^content-/i;
/** Most mails have no multipart, and need no map of their own. */
const NO_LEVELS = new Map<string, number>();

export interface Delimiter {
  level: number;
  closes: boolean;
}

/** The input that a search goes through, from `at` on. */
export interface Window {
  readonly bytes: Buffer;
  readonly at: number;
  /** The byte before `at`. */
  readonly previous: number;
  /** Whether nothing follows `bytes`. */
  readonly isLast: boolean;
  /** The byte that ends a line. */
  readonly newline: number;
  /** In binary content of a mail with LF line ends, a CR before the delimiter is content. */
  readonly keepsCr: boolean;
}

/** Where a segment ends, as far as the input shows. */
export interface Found {
  /** `undefined`: no delimiter lies before `start`. */
  delimiter: Delimiter | undefined;
  start: number;
  end: number;
  /** What is ambiguous about a line before `start`. */
  ambiguity: string | undefined;
  /** The search stopped at `start` to let other work run, and needs no more input to go on. */
  isPaused: boolean;
}

/** The boundaries of all the multiparts that are open, which one search finds together. */
export class Delimiters implements BlockRules {
  readonly resumesAt = PART_FIELD;
  readonly #work: Work;
  /** From the outermost in, each with the level of an outer multipart that has the same boundary. */
  readonly #open: { boundary: string; shadows: number | undefined }[] = [];
  #levels = NO_LEVELS;

  constructor(work: Work) {
    this.#work = work;
  }

  enter(boundary: string): void {
    if (this.#levels === NO_LEVELS) this.#levels = new Map();
    this.#open.push({ boundary, shadows: this.#levels.get(boundary) });
    if (boundary) this.#levels.set(boundary, this.#open.length - 1);
  }

  /** Forgets the boundaries from `level` in. */
  leave(level: number): void {
    for (const { boundary, shadows } of this.#open.splice(level).reverse()) {
      if (shadows === undefined) this.#levels.delete(boundary);
      else this.#levels.set(boundary, shadows);
    }
  }

  /** Whether an outer multipart has the same boundary as the one at `level`. */
  isShared(level: number): boolean {
    return this.#open[level].shadows !== undefined;
  }

  /** Endless blanks after a boundary make a delimiter for some readers, so no header block may swallow that line. */
  isDelimiter(line: string): boolean {
    return this.#match(line.slice(0, LINE_BYTES)) !== undefined;
  }

  find(window: Window): Found {
    const { bytes, at: from, isLast, newline } = window;
    const found: Found = { delimiter: undefined, start: 0, end: 0, ambiguity: undefined, isPaused: false };
    let runs = 0;
    for (let at = this.#open.length > 0 ? bytes.indexOf(DASHES, from) : -1; at >= 0; at = bytes.indexOf(DASHES, at)) {
      const previous = at === from ? window.previous : bytes[at - 1];
      // The line break before a delimiter belongs to it.
      const hasCr = newline === LF && at - 2 >= from && bytes[at - 2] === CR && !window.keepsCr;
      found.start = found.end = Math.max(from, at - (hasCr ? 2 : 1));
      found.isPaused = ++runs > RUNS_A_TURN;
      if (found.isPaused) return found;
      const opensLine = previous === newline || previous === CR;
      this.#work.spend(opensLine ? 1.5 : 0.25, 'searching a mail for delimiters');
      if (opensLine && this.#stopsAt(window, at, previous === newline, found)) return found;
      while (at < bytes.length && bytes[at] === DASH) at++;
    }
    let safe = bytes.length;
    if (!isLast) for (const byte of [DASH, newline, CR]) if (safe > from && bytes[safe - 1] === byte) safe--;
    found.start = found.end = safe;
    return found;
  }

  /** Whether the line of dashes at `at` is a delimiter, or cannot be judged yet. */
  #stopsAt({ bytes, isLast, newline }: Window, at: number, isAfterNewline: boolean, found: Found): boolean {
    // The line ends where it gets too long for a delimiter, or has text after a lone CR.
    const limit = Math.min(bytes.length, at + LINE_BYTES + 1);
    let end = at;
    while (end < limit && bytes[end] !== newline && (bytes[end] !== CR || !(bytes[end + 1] > 0x20))) end++;
    const isWhole = end === bytes.length ? isLast : bytes[end] === newline;
    if (isWhole && isAfterNewline) found.delimiter = this.#match(bytes.toString('latin1', at, end));
    if (found.delimiter) {
      found.end = Math.min(end + 1, bytes.length);
      return true;
    }
    const seen = Math.min(end + 16, at + WINDOW_BYTES);
    if (seen > bytes.length && !isLast) return true;
    found.ambiguity ??= ambiguityOf('dashes', { text: bytes.toString('latin1', at, seen), boundaries: this.#levels });
    return false;
  }

  /**
   * A line is a delimiter only as a whole, since boundaries extend one another; blanks may follow (RFC 2046, section
   * 5.1.1). An outer delimiter ends inner multiparts that were never closed. Of equal boundaries, the innermost counts.
   */
  #match(line: string): Delimiter | undefined {
    if (line.length > LINE_BYTES) return undefined;
    const text = line.slice(2).trimEnd();
    const opens = this.#levels.get(text) ?? -1;
    const closes = (text.endsWith('--') ? this.#levels.get(text.slice(0, -2).trimEnd()) : undefined) ?? -1;
    return opens < 0 && closes < 0 ? undefined : { level: Math.max(opens, closes), closes: closes > opens };
  }
}

/** The boundary that some text evidently uses, whatever was declared. */
export function usedBoundary(text: string): string | undefined {
  return /(?:^|[\r\n])--([!-~][ -~]{0,200})\r?[\r\n]content-[a-z-]{1,30}:/i.exec(text)?.[1].trimEnd();
}
