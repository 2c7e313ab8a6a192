import type { ByteReader } from '../../../io/byte-reader.js';
import { CR, isWhiteSpace, LF } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import type { Cutter } from './cutter.js';
import { isSeparatorAt, POSTMARK, SEPARATOR_BYTES } from './separator.js';

const MARK_BYTE = 1;
/** The line break before a postmark, the mark, and the line break after it. */
const MARK_LINE_BYTES = POSTMARK.length + 2;

/** MMDF: a line of four control-A stands above and below each mail, and nothing is quoted. */
export class MmdfCutter implements Cutter {
  isAtEnd = false;
  wanted = 0;
  readonly #reader: ByteReader;
  readonly #newline: number;

  constructor(reader: ByteReader, newline: number) {
    this.#reader = reader;
    this.#newline = newline;
  }

  async begin(): Promise<boolean> {
    const reader = this.#reader;
    if (!(await reader.skipWhile((byte) => byte === MARK_BYTE || isWhiteSpace(byte)))) return false;
    await reader.fill(SEPARATOR_BYTES);
    if (isSeparatorAt(reader.buffer, 0)) reader.drop(reader.buffer.indexOf(this.#newline) + 1);
    this.isAtEnd = false;
    return true;
  }

  take(): Buffer {
    const { buffer, ended } = this.#reader;
    const mark = String.fromCharCode(this.#newline) + POSTMARK;
    const limit = ended ? buffer.length : Math.max(0, buffer.length - MARK_LINE_BYTES);
    let at = buffer.indexOf(mark, 0, 'latin1');
    while (at >= 0 && at < limit && ![CR, LF, undefined].includes(buffer[at + mark.length]))
      at = buffer.indexOf(mark, at + 1, 'latin1');
    const isFound = at >= 0 && at < limit;
    this.isAtEnd = isFound || ended;
    this.wanted = 4 * KIB;
    return this.#reader.take(isFound ? at + 1 : limit);
  }
}
