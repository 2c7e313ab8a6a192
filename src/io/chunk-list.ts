import { EMPTY, join } from './bytes.js';
import { breathe, overdue } from './pacing.js';

const TINY_BYTES = 1024;
const TINY_RUN = 256;

/** Gathers chunks in linear time, however small they come. */
export class ChunkList {
  chunks: Buffer[] = [];
  length = 0;
  #tinyRun = 0;

  push(chunk: Buffer): void {
    if (chunk.length === 0) return;
    this.chunks.push(chunk);
    this.length += chunk.length;
    this.#tinyRun = chunk.length < TINY_BYTES ? this.#tinyRun + 1 : 0;
    // A Buffer object weighs about a hundred bytes, which would dwarf a trickle of input.
    if (this.#tinyRun === TINY_RUN) {
      this.chunks.push(Buffer.concat(this.chunks.splice(-TINY_RUN)));
      this.#tinyRun = 0;
    }
  }

  join(): Buffer {
    const { chunks } = this;
    if (chunks.length < 2) return chunks[0] ?? EMPTY;
    return this.#become(chunks.length === 2 ? join(chunks[0], chunks[1]) : Buffer.concat(chunks, this.length));
  }

  /** `join` for a list so large that one copy would stall the event loop. */
  async joinPaced(): Promise<Buffer> {
    if (this.chunks.length <= 2) return this.join();
    const whole = Buffer.allocUnsafe(this.length);
    let offset = 0;
    for (const chunk of this.chunks) {
      offset += chunk.copy(whole, offset);
      if (overdue()) await breathe();
    }
    return this.#become(whole);
  }

  #become(whole: Buffer): Buffer {
    this.chunks = [whole];
    this.#tinyRun = 0;
    return whole;
  }
}
