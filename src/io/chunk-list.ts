import { adjoins, EMPTY, join } from './bytes.js';
import { KIB, MIB } from './limits.js';
import { breathe, overdue } from './pacing.js';

/** What a Buffer object weighs, which would dwarf a trickle of input. */
const OBJECT_BYTES = 128;
const MOST_WASTE_BYTES = 2 * MIB;
const LONGEST_RUN = 256;

/** Gathers chunks in linear time and memory, however small they come and whatever larger buffers they are views of. */
export class ChunkList {
  chunks: Buffer[] = [];
  length = 0;
  /** The last chunks, which have not been copied together: their number, their bytes, and the memory that they keep. */
  #run = 0;
  #runBytes = 0;
  #runMemory = 0;

  push(chunk: Buffer): void {
    if (chunk.length === 0) return;
    const isNewBuffer = this.#run > 0 && chunk.buffer !== this.chunks[this.chunks.length - 1]?.buffer;
    this.chunks.push(chunk);
    this.length += chunk.length;
    this.#run++;
    this.#runBytes += chunk.length;
    this.#runMemory += OBJECT_BYTES + (isNewBuffer ? chunk.buffer.byteLength : chunk.length);
    if (this.#run < LONGEST_RUN && this.#runMemory - this.#runBytes < MOST_WASTE_BYTES) return;
    const isWasteful = this.#runMemory > this.#runBytes * 2 || this.#runBytes < this.#run * KIB;
    if (isWasteful) this.chunks.push(Buffer.concat(this.chunks.splice(-this.#run)));
    this.#run = this.#runBytes = this.#runMemory = 0;
  }

  join(): Buffer {
    const { chunks } = this;
    if (chunks.length < 2) return chunks[0] ?? EMPTY;
    return this.#become(chunks.length === 2 ? join(chunks[0], chunks[1]) : Buffer.concat(chunks, this.length));
  }

  /** `join` for a list so large that one copy would stall the event loop. */
  async joinPaced(): Promise<Buffer> {
    const { chunks } = this;
    if (chunks.length <= 2) return this.join();
    if (chunks.every((chunk, index) => index === 0 || adjoins(chunks[index - 1], chunk)))
      return this.#become(Buffer.from(chunks[0].buffer, chunks[0].byteOffset, this.length));
    const whole = Buffer.allocUnsafe(this.length);
    let offset = 0;
    for (const chunk of chunks) {
      offset += chunk.copy(whole, offset);
      if (overdue()) await breathe();
    }
    return this.#become(whole);
  }

  #become(whole: Buffer): Buffer {
    this.chunks = [whole];
    this.#run = this.#runBytes = this.#runMemory = 0;
    return whole;
  }
}
