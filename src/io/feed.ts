import { EMPTY } from './bytes.js';
import { ChunkList } from './chunk-list.js';
import type { ExpandError } from './expand-error.js';
import { DEFAULT_LIMITS, enforce, KIB, type Limits, MIB } from './limits.js';
import { ignore, type Origin, type Upstream } from './origin.js';
import { breathe, overdue } from './pacing.js';
import { memoryAccess, type RandomAccess } from './random-access.js';
import { Scratch } from './scratch.js';

/** The most that is handed over at once, and how far a stream can be read and still be read again from its start. */
const SLICE_BYTES = MIB;
const PAGE_BYTES = 4 * KIB;

/** What a feed needs of the walk around it. */
export interface Supervisor {
  readonly limits: Limits;
  readonly scratch: Scratch;
  /** Throws if the walk has ended. */
  check(): void;
  /** Settles as `work` does, or rejects when the walk ends. A rejection ends the walk. */
  watch<T>(work: Promise<T>): Promise<T>;
}

function unsupervised(): Supervisor {
  return { limits: DEFAULT_LIMITS, scratch: new Scratch(DEFAULT_LIMITS), check: ignore, watch: (work) => work };
}

/** The state behind a `Source`: it makes memory, files and streams behave alike. */
export class Feed {
  supervisor: Supervisor;
  /** Why the bytes ended early or failed their check. */
  error: ExpandError | undefined;
  /** All the bytes, if they are in memory. */
  bytes: Buffer | undefined;

  #opener: (() => Promise<RandomAccess | Upstream>) | undefined;
  #opening: Promise<void> | undefined;
  #access: RandomAccess | undefined;
  #upstream: Upstream | undefined;
  /** All that the upstream has given, for as long as it may be wanted again. */
  #kept: ChunkList | undefined;
  #unsliced = EMPTY;
  #pulled = 0;
  #streamed = 0;
  #sought = false;
  #pages: Uint8Array | undefined;
  #pagesRead = 0;

  constructor(origin: Origin, supervisor: Supervisor = unsupervised()) {
    this.supervisor = supervisor;
    if (Buffer.isBuffer(origin)) this.bytes = origin;
    else if (typeof origin === 'function') this.#opener = origin;
    else this.#adopt(origin);
  }

  /** Whether a container that failed may be handed over whole. The answer is the same for every kind of origin. */
  get canRewind(): boolean {
    return this.#sought || this.#streamed <= SLICE_BYTES;
  }

  /** Bytes that a reader has asked for, each counted once. */
  get consumed(): number {
    return Math.max(this.#streamed, this.#pagesRead * PAGE_BYTES);
  }

  /** Whether `close` has anything to do. */
  get isOpen(): boolean {
    return Boolean(this.#upstream ?? this.#access ?? this.#opening);
  }

  async peek(length: number): Promise<Buffer> {
    if (this.#opener) await this.#open();
    if (this.#access && this.#access.size <= length) this.bytes ??= await this.#read(0, length);
    if (this.bytes || this.#access) return this.#read(0, length);
    const kept = this.#keptStart();
    while (kept.length < length) {
      const chunk = await this.#pull();
      if (!chunk) {
        this.bytes = kept.join();
        break;
      }
      kept.push(chunk);
    }
    return (kept.chunks[0]?.length >= length ? kept.chunks[0] : kept.join()).subarray(0, length);
  }

  async *chunks(): AsyncGenerator<Buffer> {
    if (this.#opener) await this.#open();
    if (!this.bytes && !this.#access) this.#keptStart();
    for (let position = 0; position !== this.bytes?.length; ) {
      const length = SLICE_BYTES - (position % SLICE_BYTES);
      if (overdue()) await breathe();
      this.supervisor.check();
      const chunk = await (this.bytes || this.#access ? this.#read(position, length) : this.#next(position, length));
      if (!chunk?.length) return;
      position += chunk.length;
      this.#streamed = Math.max(this.#streamed, position);
      yield chunk;
    }
  }

  /** Everything, in one piece. */
  async whole(): Promise<Buffer> {
    const { limits } = this.supervisor;
    if (!this.bytes) {
      const list = new ChunkList();
      for await (const chunk of this.chunks()) {
        list.push(chunk);
        enforce(limits, 'maxPartBytes', list.length, 'the size of a part');
      }
      this.bytes = await list.joinPaced();
    }
    enforce(limits, 'maxPartBytes', this.bytes.length, 'the size of a part');
    this.#sought = true;
    this.#streamed = this.bytes.length;
    return this.bytes;
  }

  async seekable(): Promise<RandomAccess> {
    if (this.#opener) await this.#open();
    if (!this.bytes && !this.#access) {
      const spooled = this.supervisor.scratch.spool(this.#keptStart().join(), () => this.#pull());
      this.#kept = undefined;
      await this.#store(spooled);
    }
    this.#sought = true;
    const size = this.bytes?.length ?? this.#access?.size ?? 0;
    const read = (position: number, length: number): Promise<Buffer> => {
      this.#countPages(size, position, length);
      return overdue() ? breathe().then(() => this.#read(position, length)) : this.#read(position, length);
    };
    return { size, read, close: async () => {} };
  }

  /** Reads a stream to its end, so that the checks there are made. */
  async drain(): Promise<void> {
    while (this.#upstream) {
      this.#kept = undefined;
      await this.#pull();
    }
  }

  /** Never rejects. */
  async close(): Promise<void> {
    this.#opener = undefined;
    await this.#cancel();
    await this.#opening?.catch(ignore);
    await this.#cancel();
    const access = this.#access;
    this.#access = this.#opening = this.#kept = undefined;
    await access?.close().catch(ignore);
  }

  #cancel(): Promise<void> | void {
    const upstream = this.#upstream;
    this.#upstream = undefined;
    return upstream?.cancel();
  }

  #open(): Promise<void> {
    const opener = this.#opener;
    this.#opener = undefined;
    return opener ? this.#store(opener()) : Promise.resolve();
  }

  /** `close` waits for this, so that a file which opens after an abort is closed too. */
  #store(opening: Promise<RandomAccess | Upstream>): Promise<void> {
    this.#opening = opening.then((opened) => this.#adopt(opened));
    return this.supervisor.watch(this.#opening);
  }

  #adopt(opened: RandomAccess | Upstream): void {
    if ('pull' in opened) {
      this.#upstream = opened;
      this.#kept = new ChunkList();
    } else this.#access = opened;
  }

  #keptStart(): ChunkList {
    if (!this.#kept) throw new TypeError('this source is a stream that has been read already');
    return this.#kept;
  }

  #read(position: number, length: number): Promise<Buffer> {
    if (this.bytes) return memoryAccess(this.bytes).read(position, length);
    if (!this.#access) return Promise.reject(new TypeError('this source is closed'));
    return this.supervisor.watch(this.#access.read(position, length));
  }

  async #next(position: number, length: number): Promise<Buffer | undefined> {
    if (position < this.#pulled) {
      let start = 0;
      for (const chunk of this.#keptStart().chunks) {
        if (position < start + chunk.length) return chunk.subarray(position - start, position - start + length);
        start += chunk.length;
      }
    }
    const chunk = await this.#pull();
    if (chunk && position >= SLICE_BYTES) this.#kept = undefined;
    if (chunk) this.#kept?.push(chunk);
    return chunk;
  }

  async #pull(): Promise<Buffer | undefined> {
    while (this.#unsliced.length === 0) {
      if (overdue()) await breathe();
      this.supervisor.check();
      if (!this.#upstream) return undefined;
      const chunk = await this.supervisor.watch(this.#upstream.pull());
      if (chunk) this.#unsliced = chunk;
      else this.#upstream = undefined;
    }
    const chunk = this.#unsliced.subarray(0, SLICE_BYTES - (this.#pulled % SLICE_BYTES));
    this.#unsliced = this.#unsliced.subarray(chunk.length);
    this.#pulled += chunk.length;
    return chunk;
  }

  #countPages(size: number, position: number, length: number): void {
    this.#pages ??= new Uint8Array(Math.ceil(size / PAGE_BYTES));
    const end = Math.min(position + length, size);
    for (let page = Math.max(0, Math.floor(position / PAGE_BYTES)); page * PAGE_BYTES < end; page++) {
      this.#pagesRead += 1 - this.#pages[page];
      this.#pages[page] = 1;
    }
  }
}
