import { EMPTY } from '../bytes.js';
import { ChunkList } from '../chunk-list.js';
import type { ChunkStream } from '../chunk-stream.js';
import { breathe, overdue } from '../pacing.js';
import { SPOOL_MEMORY_BYTES, Spool } from '../spool.js';
import { type Backing, restOfSlice, type SeekingBacking, SLICE_BYTES, type Supervisor } from './backing.js';
import { MemoryBacking } from './memory.js';
import { SeekableBacking } from './seekable.js';

/** Bytes that come once. Their start is kept, so that it can be peeked at and then read. */
export class StreamBacking implements Backing {
  /** Set when one peek has read everything. */
  bytes: Buffer | undefined;
  readonly canSeek = false;
  /** `undefined` once it has ended or been given up. */
  #stream: ChunkStream | undefined;
  /** All that the stream has given, for as long as it may be wanted again. */
  #kept: ChunkList | undefined = new ChunkList();
  #unsliced = EMPTY;
  #pulled = 0;

  constructor(stream: ChunkStream) {
    this.#stream = stream;
  }

  get isOpen(): boolean {
    return this.#stream !== undefined;
  }

  async peek(length: number, supervisor: Supervisor): Promise<Buffer> {
    if (this.bytes) return this.bytes.subarray(0, length);
    const kept = this.#keptStart();
    while (kept.length < length && !this.bytes) {
      const chunk = await this.#pull(supervisor);
      if (chunk) kept.push(chunk);
      else this.bytes = kept.join();
    }
    return (kept.chunks[0]?.length >= length ? kept.chunks[0] : kept.join()).subarray(0, length);
  }

  async chunkAt(position: number, supervisor: Supervisor): Promise<Buffer> {
    if (this.bytes) return this.bytes.subarray(position, position + restOfSlice(position));
    if (position < this.#pulled || position === 0) {
      let offset = position;
      for (const chunk of this.#keptStart().chunks) {
        if (offset < chunk.length) return chunk.subarray(offset, offset + restOfSlice(position));
        offset -= chunk.length;
      }
    }
    const chunk = await this.#pull(supervisor);
    if (!chunk) return EMPTY;
    if (position >= SLICE_BYTES) this.#kept = undefined;
    this.#kept?.push(chunk);
    return chunk;
  }

  async toSeekable(supervisor: Supervisor, statedBytes = 0): Promise<SeekingBacking> {
    if (this.bytes) return new MemoryBacking(this.bytes);
    const start = this.#keptStart().join();
    this.#kept = undefined;
    // Memory that is filled only to be written out stays with the process.
    const spool = new Spool(
      supervisor.spools,
      supervisor.limits,
      statedBytes > SPOOL_MEMORY_BYTES ? SLICE_BYTES : SPOOL_MEMORY_BYTES,
    );
    try {
      for (let chunk: Buffer | undefined = start; chunk; chunk = await this.#pull(supervisor))
        await spool.append(chunk);
      return new SeekableBacking(await spool.finish());
    } catch (error) {
      await spool.close();
      throw error;
    }
  }

  async drain(supervisor: Supervisor): Promise<void> {
    while (this.#stream) {
      this.#kept = undefined;
      await this.#pull(supervisor);
    }
  }

  async close(): Promise<void> {
    const stream = this.#stream;
    this.#stream = this.#kept = undefined;
    await stream?.cancel();
  }

  #keptStart(): ChunkList {
    if (!this.#kept) throw new TypeError('this source is a stream that has been read already');
    return this.#kept;
  }

  async #pull(supervisor: Supervisor): Promise<Buffer | undefined> {
    while (this.#unsliced.length === 0) {
      if (overdue()) await breathe();
      supervisor.check();
      if (!this.#stream) return undefined;
      const chunk = await supervisor.watch(this.#stream.pull());
      if (chunk) this.#unsliced = chunk;
      else this.#stream = undefined;
    }
    const chunk = this.#unsliced.subarray(0, restOfSlice(this.#pulled));
    this.#unsliced = this.#unsliced.subarray(chunk.length);
    this.#pulled += chunk.length;
    return chunk;
  }
}
