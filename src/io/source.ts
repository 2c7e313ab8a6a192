import { isAnyArrayBuffer, isUint8Array } from '#platform/bytes';
import { basename, pathOf } from '#platform/files';
import type { Readable } from '#platform/streams';
import { sharedRegistry } from '../registry/shared-registry.js';
import type { Backing } from './backings/backing.js';
import { FileBacking } from './backings/file.js';
import { MemoryBacking } from './backings/memory.js';
import { SeekableBacking } from './backings/seekable.js';
import { StreamBacking } from './backings/stream.js';
import { asBuffer } from './bytes.js';
import { chunkStreamOf } from './chunk-stream.js';
import type { ExpandError } from './expand-error.js';
import { Feed } from './feed.js';
import { blobAccess, type RandomAccess } from './random-access.js';

const LONGEST_PATH = 4096;

/** What a `Part` offers as an input. */
export interface PartLike {
  body: Uint8Array;
  filename: string;
  type: string;
  charset: string | undefined;
}

/** Anything that holds or yields bytes. A string is the message itself, as UTF-8. */
export type Input =
  Uint8Array | ArrayBuffer | string | Blob | Readable | ReadableStream | AsyncIterable<Uint8Array> | Source | PartLike;

/** What an input says of itself. */
interface Origin {
  filename?: string;
  contentType?: string;
  /** Memory that is the caller's, which a body may share. */
  callerMemory?: ArrayBufferLike;
  /** The files that it is made of, in order. */
  volumes?: readonly File[];
}

function looksLikePath(text: string): boolean {
  if (text.length > LONGEST_PATH || /[\r\n]/.test(text) || !text.includes('.')) return false;
  // A lone header line is a message, though `.com` and `.org` are extensions.
  return !/^[\w-]{2,}: /.test(text) && sharedRegistry.mimeTypeOf(text) !== undefined;
}

function inMemory(bytes: Uint8Array): () => Backing {
  return () => new MemoryBacking(asBuffer(bytes));
}

/** Bytes to expand. One made from a stream can be read once; any other, any number of times. */
export class Source implements AsyncIterable<Buffer> {
  /** @internal */
  readonly origin: Origin;
  /** The one feed of bytes that come once, or the way to a fresh backing for each reading. */
  readonly #content: Feed | (() => Backing);
  /** Whether the feed is a walk's, which closes it. */
  readonly #borrowed: boolean;

  private constructor(content: Feed | (() => Backing), origin: Origin = {}, borrowed = false) {
    this.#content = content;
    this.origin = origin;
    this.#borrowed = borrowed;
  }

  static from(input: Input): Source {
    return Source.of(input, 'input');
  }

  /** @internal `argument` names it in an error. */
  static of(input: Input, argument: string): Source {
    if (input instanceof Source) return input;
    if (isUint8Array(input)) return new Source(inMemory(input), { callerMemory: input.buffer });
    if (isAnyArrayBuffer(input)) return Source.from(new Uint8Array(input));
    if (typeof input === 'string') {
      if (!looksLikePath(input)) return new Source(inMemory(Buffer.from(input)));
      throw new TypeError('input looks like a path, but a string is the message itself: use Source.file(path)');
    }
    if (input instanceof Blob) {
      const { name, type } = input as Blob & { name?: string };
      return new Source(() => new SeekableBacking(blobAccess(input)), {
        filename: name || undefined,
        contentType: type || undefined,
      });
    }
    if (typeof input === 'object' && input !== null) {
      const stream = chunkStreamOf(input);
      if (stream) return new Source(new Feed(new StreamBacking(stream)));
      const { body, filename, type, charset } = input as PartLike;
      if (isUint8Array(body) && typeof filename === 'string' && typeof type === 'string') {
        const contentType = charset ? `${type}; charset=${charset}` : type;
        return new Source(inMemory(body), { filename, contentType, callerMemory: body.buffer });
      }
    }
    throw new TypeError(`${argument} must be bytes, a string, a Blob, a stream, an async iterable, a Source or a Part`);
  }

  /** A file, which is opened when it is read. */
  static file(path: string | URL): Source {
    if (typeof path !== 'string' && !(path instanceof URL)) throw new TypeError('path must be a string or a file URL');
    return new Source(() => new FileBacking(path), { filename: basename(pathOf(path)) });
  }

  /** The volumes of a split archive as one input. They may come in any order, since their names number them. */
  static volumes(files: readonly File[]): Source {
    if (!Array.isArray(files) || !files.every((file) => file instanceof File))
      throw new TypeError('files must be an array of File objects');
    const origin = { contentType: 'multipart/x-volumes', volumes: [...files] };
    return new Source(() => new SeekableBacking(blobAccess(new Blob(origin.volumes))), origin);
  }

  /** @internal */
  static over(feed: Feed, isBorrowed: boolean): Source {
    return new Source(feed, {}, isBorrowed);
  }

  /**
   * Inside a walk: why these bytes ended early or failed the check of the container around them. The source itself
   * just ends, so that what did arrive can be opened. Sure to be set only once it has been read to its end.
   */
  get error(): ExpandError | undefined {
    return this.#content instanceof Feed ? this.#content.error : undefined;
  }

  /** The first `length` bytes, or as many as there are. Uses nothing up. */
  async peek(length: number): Promise<Buffer> {
    const feed = this.#feed();
    try {
      return await feed.peek(length);
    } finally {
      if (feed !== this.#content) await feed.close();
    }
  }

  /** Everything, in one piece. */
  async bytes(): Promise<Buffer> {
    const feed = this.#feed();
    try {
      return await feed.whole();
    } finally {
      if (!this.#borrowed) await feed.close();
    }
  }

  /** @internal Everything, if a walk has it in memory and it would come as one chunk. */
  onlyChunk(): Buffer | undefined {
    return this.#borrowed ? this.#feed().onlyChunk() : undefined;
  }

  /** @internal Everything, if a walk has it in memory. Looking at it does not count as reading. */
  get inMemory(): Buffer | undefined {
    return this.#borrowed ? this.#feed().bytes : undefined;
  }

  /** @internal Whether a walk reads it from memory, a file or a Blob, so that `seekable` would store nothing. */
  get canSeek(): boolean {
    return this.#borrowed && this.#feed().canSeek;
  }

  /** @internal Tells the size that the content claims, so that a large stream goes straight to a temporary file. */
  expectSize(bytes: number): void {
    if (this.#content instanceof Feed) this.#content.statedBytes = bytes;
  }

  /** Random access. A stream is first stored, in memory or in a temporary file. */
  async seekable(): Promise<RandomAccess> {
    const feed = this.#feed();
    if (this.#borrowed) return feed.seekable();
    try {
      return { ...(await feed.seekable()), close: () => feed.close() };
    } catch (error) {
      await feed.close();
      throw error;
    }
  }

  [Symbol.asyncIterator](): AsyncIterator<Buffer> {
    return this.#borrowed ? this.#feed().chunks() : this.#chunksThenClose();
  }

  /** @internal The feed for a walk, which closes it. */
  lend(): Feed {
    return this.#borrowed ? Source.from(this.#chunksThenClose()).lend() : this.#feed();
  }

  async *#chunksThenClose(): AsyncGenerator<Buffer> {
    const feed = this.#feed();
    try {
      yield* feed.chunks();
    } finally {
      if (!this.#borrowed) await feed.close();
    }
  }

  #feed(): Feed {
    return this.#content instanceof Feed ? this.#content : new Feed(this.#content());
  }
}
