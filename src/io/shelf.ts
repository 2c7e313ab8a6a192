import { type FileHandle, openTemporaryFile } from '#platform/files';
import { EMPTY } from './bytes.js';
import { ChunkList } from './chunk-list.js';
import { MIB } from './limits.js';
import { ignore } from './quiet.js';
import { fileAccess, memoryAccess, type RandomAccess } from './random-access.js';
import type { Scratch } from './scratch.js';

const MEMORY_BYTES = 8 * MIB;

/** Keeps any number of files: the first few in memory, the rest in one temporary file. All count toward `maxTempBytes`. */
export class Shelf {
  readonly #scratch: Scratch;
  #file: Promise<FileHandle> | undefined;
  /** One cache of blocks for all the files. */
  #written: RandomAccess | undefined;
  #charged = 0;
  #fileBytes = 0;

  constructor(scratch: Scratch) {
    this.#scratch = scratch;
  }

  async put(chunks: AsyncIterable<Buffer>): Promise<RandomAccess> {
    const start = this.#fileBytes;
    const held = new ChunkList();
    for await (const chunk of chunks) {
      this.#charged += chunk.length;
      this.#scratch.charge(chunk.length);
      held.push(chunk);
      if (this.#charged > MEMORY_BYTES) await this.#append(held.chunks.splice(0));
    }
    // A copy, since a chunk may be a small piece of a large buffer.
    if (this.#fileBytes === start) return memoryAccess(Buffer.concat(held.chunks));
    const size = this.#fileBytes - start;
    const read = async (position: number, length: number): Promise<Buffer> =>
      position < 0
        ? EMPTY
        : ((await this.#written?.read(start + position, Math.min(length, size - position))) ?? EMPTY);
    return { size, read, close: async () => {} };
  }

  /** Never rejects. */
  async close(): Promise<void> {
    this.#scratch.charge(-this.#charged);
    this.#charged = 0;
    await this.#file?.then((file) => file.close()).catch(ignore);
  }

  async #append(chunks: Buffer[]): Promise<void> {
    this.#file ??= openTemporaryFile();
    const file = await this.#file;
    for (const chunk of chunks) {
      await file.appendFile(chunk);
      this.#fileBytes += chunk.length;
    }
    this.#written = fileAccess(file, this.#fileBytes);
  }
}
