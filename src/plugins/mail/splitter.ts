import type { ByteReader } from '../../io/byte-reader.js';
import { CR, LF } from '../../io/bytes.js';
import { KIB } from '../../io/limits.js';
import { LINE_BYTES } from '../headers/header-block.js';
import { Segments } from './segments.js';

const DASH = 0x2d;
/** Base64 has no dash, so the native search runs through it ten times as fast as one that starts with a line break. */
const DASHES = Buffer.from('--');
/** Text before the first delimiter is dropped as a preamble up to this size; more of it is content. */
const PREAMBLE_BYTES = 64 * KIB;
const USED_BOUNDARY = /(?:^|[\r\n])--([!-~][ -~]{0,200})\r?[\r\n]content-[a-z-]{1,30}:/i;

export interface Multipart {
  boundary: string;
  isDigest: boolean;
  isEncrypted: boolean;
  /** Whether its closing delimiter has been seen. */
  isClosed: boolean;
  /** The level of an outer multipart with the same boundary. */
  shadows: number | undefined;
}

export interface Delimiter {
  level: number;
  closes: boolean;
}

interface Found {
  /** `undefined`: no delimiter lies before `start`, and more input is needed to judge what follows. */
  delimiter: Delimiter | undefined;
  start: number;
  end: number;
}

/** The boundary that some text evidently uses, whatever was declared. */
export function usedBoundary(text: string): string | undefined {
  return USED_BOUNDARY.exec(text)?.[1].trimEnd();
}

/** Cuts a mail at the delimiters of all the multiparts that are open, in one pass. */
export class Splitter extends Segments {
  /** From the outermost in. */
  readonly open: Multipart[] = [];
  /** What ended the last segment; `undefined` if the input did. */
  stop: Delimiter | undefined;
  readonly #newline: number;
  readonly #levels = new Map<string, number>();
  #isAtLineStart = true;
  #keepsCr = false;

  constructor(reader: ByteReader, newline: number) {
    super(reader);
    this.#newline = newline;
  }

  /** @param keepsCr in binary content of a mail with LF line ends, a CR before the delimiter is content */
  begin(keepsCr = false): void {
    this.isAtEnd = false;
    this.stop = undefined;
    this.#isAtLineStart = true;
    this.#keepsCr = keepsCr;
  }

  take(): Buffer {
    const { reader } = this;
    const { delimiter, start, end } = this.#find();
    const taken = reader.buffer.subarray(0, start);
    reader.drop(end);
    this.stop = delimiter;
    this.isAtEnd = delimiter !== undefined || reader.ended;
    this.#isAtLineStart &&= end === 0;
    return taken;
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

  /** Leaves every multipart from `level` in. */
  leave(level: number): void {
    for (const { boundary, shadows } of this.open.splice(level).reverse()) {
      if (shadows === undefined) this.#levels.delete(boundary);
      else this.#levels.set(boundary, shadows);
    }
  }

  /**
   * Opens a multipart and moves past its first delimiter. If that does not come, it gives false and takes nothing.
   * @param mayGuess whether to go by a boundary that the body evidently uses, as when a gateway rewrote the header
   */
  async enter(type: string, declared: string, mayGuess: boolean): Promise<boolean> {
    const level = this.open.length;
    this.#push(type, declared);
    this.begin();
    let found = this.#find();
    if (!found.delimiter) {
      await this.reader.fill(PREAMBLE_BYTES + LINE_BYTES * 2);
      found = this.#find();
    }
    if (found.delimiter?.level !== level || found.delimiter.closes || found.start > PREAMBLE_BYTES) {
      const used =
        mayGuess && usedBoundary(this.reader.buffer.toString('latin1', 0, Math.min(found.start, PREAMBLE_BYTES)));
      if (!used) return false;
      this.leave(level);
      this.#push(type, used);
    }
    this.take();
    return true;
  }

  #push(type: string, boundary: string): void {
    const [isDigest, isEncrypted] = [type === 'multipart/digest', type === 'multipart/encrypted'];
    const shadows = this.#levels.get(boundary);
    if (boundary) this.#levels.set(boundary, this.open.length);
    this.open.push({ boundary, isDigest, isEncrypted, isClosed: false, shadows });
  }

  #find(): Found {
    const { buffer, ended } = this.reader;
    const newline = this.#newline;
    for (let at = this.open.length > 0 ? buffer.indexOf(DASHES) : -1; at >= 0; ) {
      const lineEnd = buffer.indexOf(newline, at);
      const end = lineEnd < 0 ? buffer.length : lineEnd;
      if ((at === 0 ? this.#isAtLineStart : buffer[at - 1] === newline) && end - at <= LINE_BYTES) {
        const start = this.#beforeLineBreak(at);
        if (lineEnd < 0 && !ended) return { delimiter: undefined, start, end: start };
        const delimiter = this.match(buffer.toString('latin1', at, end));
        if (delimiter) return { delimiter, start, end: end + 1 };
      }
      at = lineEnd < 0 ? -1 : buffer.indexOf(DASHES, lineEnd);
    }
    let safe = buffer.length;
    if (!ended) {
      if (buffer[safe - 1] === DASH) safe--;
      if (buffer[safe - 1] === newline) safe--;
      if (buffer[safe - 1] === CR) safe--;
    }
    return { delimiter: undefined, start: safe, end: safe };
  }

  /** The line break before a delimiter belongs to it. */
  #beforeLineBreak(at: number): number {
    const hasCr = this.#newline === LF && this.reader.buffer[at - 2] === CR && !this.#keepsCr;
    return Math.max(0, at - (hasCr ? 2 : 1));
  }
}
