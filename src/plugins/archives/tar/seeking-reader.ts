import { ByteReader } from '../../../io/byte-reader.js';
import { EMPTY, join } from '../../../io/bytes.js';
import { KIB, MIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';
import type { Source } from '../../../io/source.js';

/** A member's header, and what its type is told from. */
const FIRST_READ_BYTES = 68 * KIB;

/** Reads a source as a stream, but jumps over a long stretch if that is in a file. */
export class SeekingReader extends ByteReader {
  readonly #source: Source;
  /** Set from the first jump on. */
  #access: RandomAccess | undefined;
  #step = FIRST_READ_BYTES;

  constructor(source: Source) {
    super(source);
    this.#source = source;
  }

  override async fill(length: number): Promise<boolean> {
    const missing = length - this.buffer.length;
    if (!this.#access || missing <= 0) return super.fill(length);
    const more = await this.#access.read(this.position + this.buffer.length, Math.max(missing, this.#step));
    this.#step = Math.min(this.#step * 4, MIB);
    this.buffer = join(this.buffer, more);
    this.ended = more.length < missing;
    return !this.ended;
  }

  override async skipTo(position: number): Promise<boolean> {
    const distance = position - this.position - this.buffer.length;
    if (distance < FIRST_READ_BYTES || !this.#source.canSeek) return super.skipTo(position);
    this.#access ??= await this.#source.seekable();
    this.position = Math.min(position, this.#access.size);
    this.buffer = EMPTY;
    this.#step = FIRST_READ_BYTES;
    return this.position === position;
  }
}
