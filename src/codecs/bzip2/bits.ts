import type { ByteReader } from '../../io/byte-reader.js';
import { EMPTY } from '../../io/bytes.js';
import { damaged, type ExpandError, truncated } from '../../io/expand-error.js';

/** Bits from the high end of each byte. */
export class Bits {
  bytes = EMPTY;
  position = 0;
  /** Whether nothing follows `bytes`. */
  isLast = false;

  /** Up to 24 bits. */
  read(count: number): number {
    const { bytes, position } = this;
    this.position += count;
    if (this.position > bytes.length * 8) throw this.overrun();
    const at = position >> 3;
    const word = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
    return (word << (position & 7)) >>> (32 - count);
  }

  readInt32(): number {
    return (this.read(16) << 16) | this.read(16);
  }

  overrun(): ExpandError {
    return this.isLast ? truncated('the bzip2 stream') : damaged('a bzip2 block has an endless header');
  }

  /** Gives the bytes that have been read back to `reader`, and looks at exactly the next `length`. */
  async refill(reader: ByteReader, length: number): Promise<void> {
    reader.drop(this.position >> 3);
    this.position &= 7;
    this.isLast = !(await reader.fill(length));
    this.bytes = reader.buffer.subarray(0, length);
  }
}
