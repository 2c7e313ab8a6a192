import { EMPTY } from '../bytes.js';
import { restOfSlice, type SeekingBacking } from './backing.js';

export class MemoryBacking implements SeekingBacking {
  readonly canSeek = true;
  readonly bytes: Buffer;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  get isOpen(): boolean {
    return false;
  }

  get size(): number {
    return this.bytes.length;
  }

  async read(position: number, length: number): Promise<Buffer> {
    return position < 0 ? EMPTY : this.bytes.subarray(position, position + length);
  }

  peek(length: number): Promise<Buffer> {
    return this.read(0, length);
  }

  chunkAt(position: number): Promise<Buffer> {
    return this.read(position, restOfSlice(position));
  }

  async toSeekable(): Promise<this> {
    return this;
  }

  async drain(): Promise<void> {}

  async close(): Promise<void> {}
}
