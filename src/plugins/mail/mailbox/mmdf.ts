import { CR, isWhiteSpace, LF } from '../../../io/bytes.js';
import { Cutter, MOST_CANDIDATES } from './cutter.js';
import { isSeparatorAt, POSTMARK, SEPARATOR_BYTES } from './separator.js';

const MARK_BYTE = 1;
/** The line break before a postmark, the mark, and the line break after it. */
const MARK_LINE_BYTES = POSTMARK.length + 2;
const UNITS_PER_MARK = 0.5;

/** MMDF: a line of four control-A stands above and below each mail, and nothing is quoted. */
export class MmdfCutter extends Cutter {
  async begin(): Promise<string | undefined> {
    const { reader } = this;
    if (!(await reader.skipWhile((byte) => byte === MARK_BYTE || isWhiteSpace(byte)))) return undefined;
    await reader.fill(SEPARATOR_BYTES);
    this.isAtEnd = false;
    const length = isSeparatorAt(reader.buffer, 0) ? reader.buffer.indexOf(this.newline) + 1 : 0;
    return reader.take(length).toString('latin1', 0, SEPARATOR_BYTES);
  }

  take(): Buffer {
    const { buffer, ended } = this.reader;
    const mark = String.fromCharCode(this.newline) + POSTMARK;
    const limit = ended ? buffer.length : Math.max(0, buffer.length - MARK_LINE_BYTES);
    let at = buffer.indexOf(mark, 0, 'latin1');
    for (let candidates = 1; at >= 0 && at < limit; at = buffer.indexOf(mark, at + 1, 'latin1')) {
      this.charge(UNITS_PER_MARK);
      this.isAtEnd = [CR, LF, undefined].includes(buffer[at + mark.length]);
      if (this.isAtEnd || ++candidates > MOST_CANDIDATES) return this.reader.take(at + 1);
    }
    this.isAtEnd = ended;
    return this.reader.take(limit);
  }
}
