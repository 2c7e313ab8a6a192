import { LINE_BYTES } from '../../formats/headers/header-block.js';
import type { ByteReader } from '../../io/byte-reader.js';
import { CR, LF } from '../../io/bytes.js';
import { breathe, overdue } from '../../io/pacing.js';
import { Segments } from './segments.js';

const DASH = 0x2d;
/** Base64 has no dash, so the native search runs through it ten times as fast as one that starts with a line break. */
const DASHES = Buffer.from('--');
/** A line that may be a delimiter, and the start of the line under it. */
const WINDOW_BYTES = LINE_BYTES + 16;
/** More lines of dashes than a preamble can hold, so that the search for its end never pauses. */
const LINES_A_TURN = 24_000;
/** Dashes and a word, with more on that line or an odd break, and then a part's field; or endless blanks after the word. */
const NEAR_DELIMITER = /^--([!-~]+)(?:(?:[^!-~\n][^\n]*)?[\r\n](?:[ \t]{0,4}content-|[\w-]+:)|[ \t]*$)/i;

export interface Delimiter {
  level: number;
  closes: boolean;
}

export interface Found {
  /** `undefined`: no delimiter lies before `start`, and more input is needed to judge what follows. */
  delimiter: Delimiter | undefined;
  start: number;
  end: number;
  /** Whether a line before `start` is one that laxer readers take for a delimiter. */
  hasNearMiss: boolean;
  /** The search stopped at `start` to let other work run, and needs no more input to go on. */
  isPaused?: boolean;
}

/** Cuts a mail at the delimiters of all the multiparts that are open, in one pass. */
export class Delimiters extends Segments {
  /** What ended the last segment; `undefined` if the input did. */
  stop: Delimiter | undefined;
  /** Whether a segment held a part under a line that is almost a delimiter. */
  hasNearMiss = false;
  readonly #newline: number;
  /** From the outermost in, each with the level of an outer multipart that has the same boundary. */
  readonly #open: { boundary: string; shadows: number | undefined }[] = [];
  readonly #levels = new Map<string, number>();
  /** The byte before the reader's buffer. */
  #previous = 0;
  #keepsCr = false;
  #isPaused = false;

  constructor(reader: ByteReader, newline: number) {
    super(reader);
    this.#newline = newline;
  }

  /** @param keepsCr in binary content of a mail with LF line ends, a CR before the delimiter is content */
  begin(keepsCr = false): void {
    this.isAtEnd = false;
    this.stop = undefined;
    this.#previous = this.#newline;
    this.#keepsCr = keepsCr;
  }

  take({ delimiter, start, end, hasNearMiss, isPaused = false }: Found = this.find()): Buffer {
    const { reader } = this;
    const taken = reader.buffer.subarray(0, start);
    if (end > 0) this.#previous = reader.buffer[end - 1];
    reader.drop(end);
    this.stop = delimiter;
    this.isAtEnd = delimiter !== undefined || (reader.ended && !isPaused);
    this.#isPaused = isPaused;
    this.hasNearMiss ||= hasNearMiss;
    return taken;
  }

  override async takeMore(): Promise<Buffer> {
    if (!this.#isPaused) return super.takeMore();
    if (overdue()) await breathe();
    return this.take();
  }

  /**
   * A line is a delimiter only as a whole, since boundaries extend one another; blanks may follow (RFC 2046, section
   * 5.1.1). An outer delimiter ends inner multiparts that were never closed. Of equal boundaries, the innermost counts.
   */
  match(line: string): Delimiter | undefined {
    if (line.length > LINE_BYTES) return undefined;
    const text = line.slice(2).trimEnd();
    const opens = this.#levels.get(text) ?? -1;
    const closes = (text.endsWith('--') ? this.#levels.get(text.slice(0, -2).trimEnd()) : undefined) ?? -1;
    return opens < 0 && closes < 0 ? undefined : { level: Math.max(opens, closes), closes: closes > opens };
  }

  enter(boundary: string): void {
    this.#open.push({ boundary, shadows: this.#levels.get(boundary) });
    if (boundary) this.#levels.set(boundary, this.#open.length - 1);
  }

  /** Forgets the boundaries from `level` in. */
  leave(level: number): void {
    for (let last = this.#open.length - 1; last >= level; last--) {
      const [{ boundary, shadows }] = this.#open.splice(last);
      if (shadows === undefined) this.#levels.delete(boundary);
      else this.#levels.set(boundary, shadows);
    }
  }

  /** Whether an outer multipart has the same boundary as the one at `level`. */
  isShared(level: number): boolean {
    return this.#open[level].shadows !== undefined;
  }

  /** Where the current segment ends in what has arrived. It takes nothing. */
  find(): Found {
    const { buffer, ended } = this.reader;
    const newline = this.#newline;
    let hasNearMiss = false;
    let lines = 0;
    for (let at = this.#open.length > 0 ? buffer.indexOf(DASHES) : -1; at >= 0; at = buffer.indexOf(DASHES, at)) {
      const previous = at === 0 ? this.#previous : buffer[at - 1];
      if (previous === newline || previous === CR) {
        const start = this.#beforeLineBreak(at);
        if (++lines > LINES_A_TURN) return { delimiter: undefined, start, end: start, hasNearMiss, isPaused: true };
        const end = this.#lineEnd(at);
        const isWhole = buffer[end] === newline || (ended && end === buffer.length);
        const delimiter = isWhole && previous === newline ? this.match(buffer.toString('latin1', at, end)) : undefined;
        if (delimiter) return { delimiter, start, end: end + 1, hasNearMiss };
        const seen = Math.min(end + 16, at + WINDOW_BYTES);
        if (seen > buffer.length && !ended) return { delimiter: undefined, start, end: start, hasNearMiss };
        hasNearMiss ||= this.#isNearMiss(buffer.toString('latin1', at, seen));
      }
      while (buffer[at] === DASH) at++;
    }
    let safe = buffer.length;
    if (!ended) {
      if (buffer[safe - 1] === DASH) safe--;
      if (buffer[safe - 1] === newline) safe--;
      if (buffer[safe - 1] === CR) safe--;
    }
    return { delimiter: undefined, start: safe, end: safe, hasNearMiss };
  }

  /** Where the line at `at` ends, or gets too long for a delimiter, or has text after a lone CR. */
  #lineEnd(at: number): number {
    const { buffer } = this.reader;
    const limit = Math.min(buffer.length, at + LINE_BYTES + 1);
    let end = at;
    while (end < limit && buffer[end] !== this.#newline && (buffer[end] !== CR || !(buffer[end + 1] > 0x20))) end++;
    return end;
  }

  #isNearMiss(text: string): boolean {
    const word = NEAR_DELIMITER.exec(text)?.[1];
    return word !== undefined && this.#levels.has(word);
  }

  /** The line break before a delimiter belongs to it. */
  #beforeLineBreak(at: number): number {
    const hasCr = this.#newline === LF && this.reader.buffer[at - 2] === CR && !this.#keepsCr;
    return Math.max(0, at - (hasCr ? 2 : 1));
  }
}
