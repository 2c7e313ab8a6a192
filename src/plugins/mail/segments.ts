import type { ByteReader } from '../../io/byte-reader.js';
import { EMPTY } from '../../io/bytes.js';

/** Cuts a stream at separators: the parts of a multipart, the mails of a mailbox. */
export abstract class Segments {
  /** Whether the current segment has been taken to its end. */
  isAtEnd = false;
  protected readonly reader: ByteReader;

  constructor(reader: ByteReader) {
    this.reader = reader;
  }

  /** How much of the input has been taken. */
  get position(): number {
    return this.reader.position;
  }

  /** What has arrived of the current segment and cannot be part of a separator. Sets `isAtEnd`. */
  abstract take(): Buffer;

  /** Waits for more input, then takes it. */
  async takeMore(): Promise<Buffer> {
    if (this.isAtEnd) return EMPTY;
    await this.reader.fill(this.reader.buffer.length + 1);
    return this.take();
  }

  async skip(): Promise<void> {
    while (!this.isAtEnd) await this.takeMore();
  }
}
