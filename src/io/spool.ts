import { type FileHandle, openTemporaryFile } from '#platform/files';
import { ChunkList } from './chunk-list.js';
import { enforce, type Limits, MIB } from './limits.js';
import { fileAccess, memoryAccess, type RandomAccess } from './random-access.js';

/** What all the spools of one walk may hold in memory together. */
export const SPOOL_MEMORY_BYTES = 64 * MIB;

/** What the spools of one walk hold at present. */
export class SpoolUsage {
  inMemory = 0;
  /** What counts toward `maxTempBytes`. */
  temporary = 0;
}

/** The one way to store a stream, for a reader that must seek in it or wait for its end: in memory, then in a file. */
export class Spool {
  size = 0;
  readonly #usage: SpoolUsage;
  readonly #limits: Limits;
  readonly #mostInMemory: number;
  readonly #isAllTemporary: boolean;
  #held = new ChunkList();
  #file: Promise<FileHandle> | undefined;
  #charged = 0;

  /** @param isAllTemporary whether its memory counts toward `maxTempBytes` too, and not only its file */
  constructor(usage: SpoolUsage, limits: Limits, mostInMemory: number, isAllTemporary = false) {
    this.#usage = usage;
    this.#limits = limits;
    this.#mostInMemory = Math.min(mostInMemory, limits.maxPartBytes);
    this.#isAllTemporary = isAllTemporary;
  }

  async append(chunk: Buffer): Promise<void> {
    const usage = this.#usage;
    this.#held.push(chunk);
    this.size += chunk.length;
    usage.inMemory += chunk.length;
    const fitsMemory = !this.#file && usage.inMemory <= SPOOL_MEMORY_BYTES && this.size <= this.#mostInMemory;
    if (!fitsMemory || this.#isAllTemporary) {
      usage.temporary += this.size - this.#charged;
      this.#charged = this.size;
      enforce(this.#limits, 'maxTempBytes', usage.temporary, 'the size of the temporary files');
    }
    if (fitsMemory) return;
    this.#file ??= openTemporaryFile();
    const file = await this.#file;
    for (const piece of this.#takeHeld()) await file.appendFile(piece);
  }

  /** All that has been appended. Closing it closes the spool. */
  async finish(): Promise<RandomAccess> {
    const close = (): Promise<void> => this.close();
    if (this.#file) return fileAccess(await this.#file, this.size, close);
    return { ...memoryAccess(await this.#held.joinPaced()), close };
  }

  /** Never rejects. */
  async close(): Promise<void> {
    this.#takeHeld();
    this.#usage.temporary -= this.#charged;
    this.#charged = 0;
    try {
      await (await this.#file)?.close();
    } catch {}
  }

  #takeHeld(): Buffer[] {
    const { chunks, length } = this.#held;
    this.#held = new ChunkList();
    this.#usage.inMemory -= length;
    return chunks;
  }
}
