import { asBuffer, EMPTY } from './bytes.js';
import { ChunkList } from './chunk-list.js';

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** A window that slides over chunks. Parsers look at `buffer`, and wait only when it runs short. */
export class ByteReader {
  /** What has arrived and has not been taken. */
  buffer = EMPTY;
  /** How much has been taken. */
  position = 0;
  /** Whether nothing follows `buffer`. */
  ended = false;
  readonly #chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array> | undefined;

  constructor(chunks: Chunks & { onlyChunk?(): Buffer | undefined }) {
    const whole = chunks.onlyChunk?.();
    if (whole) {
      this.buffer = whole;
      this.ended = true;
    } else this.#chunks = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** Waits until `buffer` holds `length` bytes; false if the input ends first. */
  async fill(length: number): Promise<boolean> {
    if (this.buffer.length >= length || this.ended) return this.buffer.length >= length;
    const list = new ChunkList();
    list.push(this.buffer);
    while (list.length < length && this.#chunks && !this.ended) {
      const step = await this.#chunks.next();
      if (step.done) this.ended = true;
      else list.push(asBuffer(step.value));
    }
    this.buffer = list.join();
    return list.length >= length;
  }

  /** Takes up to `length` bytes off `buffer`. */
  take(length: number): Buffer {
    const taken = this.buffer.subarray(0, length);
    this.drop(taken.length);
    return taken;
  }

  drop(length: number): void {
    this.position += Math.min(length, this.buffer.length);
    this.buffer = this.buffer.subarray(length);
  }

  /** The next `length` bytes, or as many as there are. */
  async read(length: number): Promise<Buffer> {
    if (this.buffer.length < length) await this.fill(length);
    return this.take(length);
  }

  /** The next `length` bytes, or as many as there are, as they come. */
  async *stream(length = Number.POSITIVE_INFINITY): AsyncGenerator<Buffer> {
    const end = this.position + length;
    while (this.position < end && (this.buffer.length > 0 || (await this.fill(1)))) {
      yield this.take(Math.min(end - this.position, this.buffer.length));
    }
  }

  /** Moves on to `position`; false if the input ends first. */
  async skipTo(position: number): Promise<boolean> {
    while (this.position < position && (this.buffer.length > 0 || (await this.fill(1)))) {
      this.drop(Math.min(position - this.position, this.buffer.length));
    }
    return this.position >= position;
  }

  /** Moves past every byte that `test` accepts; false if nothing else follows. */
  async skipWhile(test: (byte: number) => boolean): Promise<boolean> {
    while (await this.fill(1)) {
      const { buffer } = this;
      let at = 0;
      while (at < buffer.length && test(buffer[at])) at++;
      this.drop(at);
      if (at < buffer.length) return true;
    }
    return false;
  }

  async close(): Promise<void> {
    await this.#chunks?.return?.();
  }
}
