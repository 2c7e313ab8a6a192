import { type FileHandle, openTemporaryFile } from '#platform/files';
import { ChunkList } from './chunk-list.js';
import { enforce, type Limits, MIB } from './limits.js';
import { fileAccess, memoryAccess, type RandomAccess } from './random-access.js';

const MEMORY_BYTES = 64 * MIB;

/** Where one walk keeps the streams that a format must seek in: memory first, then temporary files. */
export class Scratch {
  readonly #limits: Limits;
  #inMemory = 0;
  #onDisk = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** Counts bytes toward `maxTempBytes`; a negative count gives them back. */
  charge(bytes: number): void {
    this.#onDisk += bytes;
    if (bytes > 0) enforce(this.#limits, 'maxTempBytes', this.#onDisk, 'the size of the temporary files');
  }

  /** Stores `start`, then all that `pull` gives. */
  async spool(start: Buffer, pull: () => Promise<Buffer | undefined>, statedBytes = 0): Promise<RandomAccess> {
    // Memory that is filled only to be written out stays with the process.
    const mostHeld = Math.min(this.#limits.maxPartBytes, statedBytes > MEMORY_BYTES ? MIB : MEMORY_BYTES);
    let held = new ChunkList();
    let file: FileHandle | undefined;
    let written = 0;
    const release = async (): Promise<void> => {
      this.#inMemory -= held.length;
      this.charge(-written);
      held = new ChunkList();
      written = 0;
      await file?.close();
    };
    const flush = async (target: FileHandle): Promise<void> => {
      const { chunks, length } = held;
      held = new ChunkList();
      this.#inMemory -= length;
      written += length;
      this.charge(length);
      for (const chunk of chunks) await target.appendFile(chunk);
    };
    try {
      for (let chunk: Buffer | undefined = start; chunk; chunk = await pull()) {
        held.push(chunk);
        this.#inMemory += chunk.length;
        if (!file && this.#inMemory <= MEMORY_BYTES && held.length <= mostHeld) continue;
        file ??= await openTemporaryFile();
        await flush(file);
      }
      return file ? fileAccess(file, written, release) : { ...memoryAccess(await held.joinPaced()), close: release };
    } catch (error) {
      await release();
      throw error;
    }
  }
}
