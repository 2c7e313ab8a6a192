import { ignore } from '../quiet.js';
import type { RandomAccess } from '../random-access.js';
import { restOfSlice, type SeekingBacking, type Supervisor } from './backing.js';

/** A file, a Blob, or a stream that has been stored. */
export class SeekableBacking implements SeekingBacking {
  /** Set when one peek has read everything. */
  bytes: Buffer | undefined;
  isOpen = true;
  readonly canSeek = true;
  readonly size: number;
  readonly #access: RandomAccess;

  constructor(access: RandomAccess) {
    this.#access = access;
    this.size = access.size;
  }

  async peek(length: number, supervisor: Supervisor): Promise<Buffer> {
    const start = await this.read(0, length, supervisor);
    if (this.size <= length) this.bytes = start;
    return start;
  }

  chunkAt(position: number, supervisor: Supervisor): Promise<Buffer> {
    return this.read(position, restOfSlice(position), supervisor);
  }

  async toSeekable(): Promise<this> {
    return this;
  }

  async drain(): Promise<void> {}

  async close(): Promise<void> {
    if (!this.isOpen) return;
    this.isOpen = false;
    await this.#access.close().catch(ignore);
  }

  read(position: number, length: number, supervisor: Supervisor): Promise<Buffer> {
    if (this.bytes) return Promise.resolve(this.bytes.subarray(position, position < 0 ? 0 : position + length));
    if (!this.isOpen) return Promise.reject(new TypeError('this source is closed'));
    return supervisor.watch(this.#access.read(position, length));
  }
}
