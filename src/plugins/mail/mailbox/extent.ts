import { CR, hasAt, LF } from '../../../io/bytes.js';
import { KIB, MIB } from '../../../io/limits.js';
import type { Cutter } from './cutter.js';
import { isPatchAt, isSeparatorAt, SEPARATOR_BYTES } from './separator.js';

/** How much of a mail's headers is searched. */
export const HEADER_BYTES = 64 * KIB;
/** How far ahead a stated length is verified, and a multipart's next delimiter is looked for. */
const LENGTH_REACH = 16 * MIB;
const DELIMITER_REACH = 4 * MIB;
/** Looking ahead may cost this much, and beyond it a fixed multiple of what has been read, so that time stays linear. */
const FREE_SEARCH_BYTES = 64 * MIB;
const SEARCH_MULTIPLE = 8;
const SEARCH_BYTES_PER_UNIT = 500;

const LENGTH_FIELD = /[\r\n]content-length:[ \t]*(\d{1,12})[ \t]*[\r\n]/i;
const BOUNDARY = /[\r\n]content-type:\s{0,8}multipart\/[^:]{0,400}?boundary=(?:"([^"\r\n]{1,100})"|([^\s;"]{1,100}))/i;

/** Whether a line that looks like a separator is one; or how much of the input it takes to tell. */
export type Verdict = boolean | number;

/** Uses a mail's Content-Length and boundary to tell a `From ` line in its body from a separator. */
export class Extent {
  /** Whether Content-Length has shown that the writer of this mailbox quotes nothing. */
  isUnquoted = false;
  readonly #cutter: Cutter;
  /** Up to this position the input is known to be the mail's. */
  #sureUntil = 0;
  #statedEnd = 0;
  #boundary: string | undefined;
  #isClosed = false;
  #isPatch = false;
  #searchedBytes = 0;

  constructor(cutter: Cutter) {
    this.#cutter = cutter;
  }

  /** The reader is at a separator, and holds `HEADER_BYTES` or all there is. */
  begin(): void {
    const { buffer, position } = this.#cutter.reader;
    const bodyStart = this.#bodyStart(buffer.subarray(0, HEADER_BYTES));
    const headers = buffer.toString('latin1', 0, bodyStart);
    const [, quoted, bare] = BOUNDARY.exec(headers) ?? [];
    const length = LENGTH_FIELD.exec(headers)?.[1];
    this.#statedEnd = length ? position + bodyStart + Number(length) : 0;
    this.#boundary = quoted ?? bare;
    this.#isClosed = false;
    this.#isPatch = isPatchAt(buffer, 0);
  }

  /** Notes that the reader's buffer is the mail's from `start` to `end`. */
  see(start: number, end: number): void {
    if (!this.#boundary || this.#isClosed) return;
    this.#isClosed =
      this.#cutter.reader.buffer.subarray(start, end).lastIndexOf(`--${this.#boundary}--`, undefined, 'latin1') >= 0;
  }

  /** @param at in the reader's buffer, which has been seen up to there */
  endsAt(at: number): Verdict {
    const { buffer, position } = this.#cutter.reader;
    if (position + at < this.#sureUntil) return false;
    const byLength = position + at < this.#statedEnd ? this.#judgeByLength(at) : true;
    if (byLength !== true || this.#isClosed) return byLength;
    // A patch that a mail quotes or attaches is its content, though in a series of patches each is a mail.
    if (isPatchAt(buffer, at) && !this.#isPatch) return false;
    return this.#boundary ? this.#judgeByDelimiter(at, this.#boundary) : true;
  }

  /** Senders write Content-Length too, so it counts only if it leads to a separator or to the end. */
  #judgeByLength(at: number): Verdict {
    const { buffer, position, ended } = this.#cutter.reader;
    const end = this.#statedEnd - position;
    if (end - at > LENGTH_REACH) return true;
    if (!ended && buffer.length < end + SEPARATOR_BYTES + 4) return end + SEPARATOR_BYTES + 4;
    let next = end;
    while (next < end + 4 && (buffer[next] === LF || buffer[next] === CR)) next++;
    if (!(next === buffer.length || (buffer[next - 1] === this.#cutter.newline && isSeparatorAt(buffer, next))))
      return true;
    this.#sureUntil = this.#statedEnd;
    this.isUnquoted = true;
    return false;
  }

  /** A multipart goes on if its boundary next turns up as a delimiter, and not in the header of another mail. */
  #judgeByDelimiter(at: number, boundary: string): Verdict {
    const { buffer, position, ended } = this.#cutter.reader;
    if (this.#searchedBytes > FREE_SEARCH_BYTES + (position + at) * SEARCH_MULTIPLE) return true;
    if (!ended && buffer.length < at + DELIMITER_REACH) return at + DELIMITER_REACH;
    const ahead = buffer.subarray(at, at + DELIMITER_REACH);
    const delimiter = `${String.fromCharCode(this.#cutter.newline)}--${boundary}`;
    const found = ahead.indexOf(delimiter, 0, 'latin1');
    const searched = found < 0 ? ahead.length : found;
    this.#searchedBytes += searched;
    this.#cutter.charge(searched / SEARCH_BYTES_PER_UNIT);
    if (found < 0) return true;
    const isDeclared = [`="${boundary}`, `boundary=${boundary}`].some((text) =>
      ahead.subarray(0, found).includes(text, 0, 'latin1'),
    );
    const after = found + delimiter.length;
    if (isDeclared || !(ahead[after] <= 0x20 || hasAt(ahead, after, '--'))) return true;
    this.#sureUntil = position + at + found;
    return false;
  }

  #bodyStart(start: Buffer): number {
    for (let at = start.indexOf(this.#cutter.newline); at >= 0; at = start.indexOf(this.#cutter.newline, at + 1)) {
      if (start[at + 1] === this.#cutter.newline) return at + 2;
      if (start[at + 1] === CR && start[at + 2] === LF) return at + 3;
      // A mail without a body must not be searched through its successors.
      if (hasAt(start, at + 1, 'From ')) return at + 1;
    }
    return start.length;
  }
}
