import { type Backing, type SeekingBacking, SLICE_BYTES, type Supervisor } from './backings/backing.js';
import { MemoryBacking } from './backings/memory.js';
import { ChunkList } from './chunk-list.js';
import type { ExpandError } from './expand-error.js';
import { DEFAULT_LIMITS, enforce } from './limits.js';
import { Meter } from './meter.js';
import { breathe, overdue } from './pacing.js';
import { ignore } from './quiet.js';
import type { RandomAccess } from './random-access.js';
import { SpoolUsage } from './spool.js';

function unsupervised(): Supervisor {
  return { limits: DEFAULT_LIMITS, spools: new SpoolUsage(), check: ignore, watch: (work) => work };
}

/** One reading of some bytes: a backing that holds them, a meter, and the walk that they are read for. */
export class Feed {
  supervisor: Supervisor;
  /** Why the bytes ended early or failed their check. */
  error: ExpandError | undefined;
  /** The size that the content claims for itself, if a format has read one. */
  statedBytes = 0;
  readonly meter = new Meter();
  #backing: Backing;
  #storing: Promise<SeekingBacking> | undefined;

  constructor(backing: Backing, supervisor: Supervisor = unsupervised()) {
    this.#backing = backing;
    this.supervisor = supervisor;
  }

  /** All the bytes, if they are in memory. */
  get bytes(): Buffer | undefined {
    return this.#backing.bytes;
  }

  get canSeek(): boolean {
    return this.#backing.canSeek;
  }

  /** Whether `close` has anything to do. */
  get isOpen(): boolean {
    return this.#backing.isOpen;
  }

  peek(length: number): Promise<Buffer> {
    return this.#backing.peek(length, this.supervisor);
  }

  async *chunks(): AsyncGenerator<Buffer> {
    for (let position = 0; position !== this.bytes?.length; ) {
      if (overdue()) await breathe();
      this.supervisor.check();
      const chunk = await this.#backing.chunkAt(position, this.supervisor);
      if (chunk.length === 0) return;
      position += chunk.length;
      this.meter.streamedTo(position);
      yield chunk;
    }
  }

  /** What `chunks` would give, without its waiting, if that is one chunk from memory. */
  onlyChunk(): Buffer | undefined {
    const { bytes } = this;
    if (!bytes || bytes.length > SLICE_BYTES) return undefined;
    this.meter.streamedTo(bytes.length);
    return bytes;
  }

  /** Everything, in one piece. */
  async whole(): Promise<Buffer> {
    const bytes = this.bytes ?? (await this.#gather());
    enforce(this.supervisor.limits, 'maxPartBytes', bytes.length, 'the size of a part');
    this.meter.held();
    this.meter.streamedTo(bytes.length);
    return bytes;
  }

  /** Random access, which lasts until the feed is closed. A stream is stored first. */
  async seekable(): Promise<RandomAccess> {
    const { supervisor, meter } = this;
    this.#storing ??= this.#backing.toSeekable(supervisor, this.statedBytes);
    const backing = await (this.bytes ? this.#storing : supervisor.watch(this.#storing));
    this.#backing = backing;
    meter.held();
    const read = (position: number, length: number): Promise<Buffer> => {
      meter.readAt(position, length, backing.size);
      if (!overdue()) return backing.read(position, length, supervisor);
      return breathe().then(() => backing.read(position, length, supervisor));
    };
    return { size: backing.size, read, close: async () => {} };
  }

  /** Reads a stream to its end, so that the checks there are made. */
  drain(): Promise<void> {
    return this.#backing.drain(this.supervisor);
  }

  /** Never rejects. */
  async close(): Promise<void> {
    await this.#backing.close();
    // After an abort, a stream may still be on its way into a temporary file.
    await (await this.#storing?.catch(ignore))?.close();
  }

  async #gather(): Promise<Buffer> {
    const list = new ChunkList();
    for await (const chunk of this.chunks()) {
      list.push(chunk);
      enforce(this.supervisor.limits, 'maxPartBytes', list.length, 'the size of a part');
    }
    const bytes = await list.joinPaced();
    // A file stays open, since it may be in use for random access.
    if (!this.isOpen) this.#backing = new MemoryBacking(bytes);
    return bytes;
  }
}
