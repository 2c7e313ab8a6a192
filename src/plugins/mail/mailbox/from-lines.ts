import { CR, hasAt, LF } from '../../../io/bytes.js';
import { damaged } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import { Cutter, MOST_CANDIDATES } from './cutter.js';
import { Extent, HEADER_BYTES, type Verdict } from './extent.js';
import { isPatchAt, isSeparatorAt, SEPARATOR_BYTES } from './separator.js';

const FROM = Buffer.from('From ');
const QUOTE = 0x3e;
/** What stays in view behind the search: room for quote marks, and for a closing delimiter. */
const BEHIND_BYTES = 128;
/** The work of testing the word where it starts a line, and anywhere else. */
const UNITS = { line: 3, word: 0.5 };

/** The mbox family: a `From ` line heads each mail, and one level of `>From ` quoting is undone. */
export class FromLineCutter extends Cutter {
  readonly #extent: Extent = new Extent(this);
  /** How much of the reader's buffer has been searched. */
  #searched = 0;

  async begin(): Promise<string | undefined> {
    const { reader } = this;
    if (reader.buffer.length < HEADER_BYTES) await reader.fill(HEADER_BYTES * 2);
    if (reader.buffer.length === 0) return undefined;
    if (!hasAt(reader.buffer, 0, 'From ')) throw damaged('the mailbox does not start with a From line');
    this.#extent.begin();
    // A line that is too long for a separator is left to the mail.
    const lineEnd = reader.buffer.subarray(0, HEADER_BYTES).indexOf(this.newline);
    const line = reader.take(lineEnd + 1 || (reader.buffer.length < SEPARATOR_BYTES ? reader.buffer.length : 0));
    this.#searched = 0;
    this.isAtEnd = false;
    return isPatchAt(line, 0) ? '' : line.toString('latin1', 0, SEPARATOR_BYTES);
  }

  take(): Buffer {
    const { buffer, ended } = this.reader;
    let limit = ended ? buffer.length : Math.max(this.#searched, buffer.length - SEPARATOR_BYTES);
    const pieces: Buffer[] = [];
    let verdict: Verdict = false;
    let start = 0;
    let seen = 0;
    let at = buffer.indexOf(FROM, this.#searched);
    let candidates = 0;
    for (; at >= 0 && at < limit; at = buffer.indexOf(FROM, at + 1)) {
      if (++candidates === MOST_CANDIDATES) limit = at + 1;
      const startsLine = buffer[at - 1] === this.newline;
      this.charge(startsLine ? UNITS.line : UNITS.word);
      if (startsLine && isSeparatorAt(buffer, at)) {
        this.#extent.see(seen, at);
        seen = at;
        verdict = this.#extent.endsAt(at);
        if (verdict !== false) break;
      } else if (this.#isQuotedAt(buffer, at)) {
        pieces.push(buffer.subarray(start, at - 1));
        start = at;
      }
    }
    const searched = verdict === false ? limit : at;
    this.isAtEnd = verdict === true || (verdict === false && ended && limit === buffer.length);
    if (!this.isAtEnd) this.#extent.see(seen, searched);
    const end = this.isAtEnd ? searched : Math.max(start, searched - BEHIND_BYTES);
    pieces.push(buffer.subarray(start, this.isAtEnd ? this.#beforeEmptyLine(buffer, end) : end));
    this.reader.drop(end);
    this.#searched = searched - end;
    // Twice what a look ahead needs, so that many of them do not each copy the buffer.
    if (typeof verdict === 'number') this.wanted = (verdict - end) * 2;
    else this.wanted = candidates === MOST_CANDIDATES ? 0 : buffer.length - end + 4 * KIB;
    return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
  }

  #isQuotedAt(bytes: Buffer, at: number): boolean {
    let start = at;
    while (bytes[start - 1] === QUOTE && at - start < BEHIND_BYTES - 1) start--;
    return start < at && bytes[start - 1] === this.newline && !this.#extent.isUnquoted;
  }

  /** The empty line before a separator belongs to the mailbox. */
  #beforeEmptyLine(bytes: Buffer, at: number): number {
    const newline = this.newline;
    const start = newline === LF && bytes[at - 2] === CR ? at - 2 : at - 1;
    return bytes[at - 1] === newline && bytes[start - 1] === newline ? start : at;
  }
}
