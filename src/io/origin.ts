import { open } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { isUint8Array } from 'node:util/types';
import { asBuffer } from './bytes.js';
import { fileAccess, type RandomAccess } from './random-access.js';

/** Bytes that come once, in order. */
export interface Upstream {
  /** The next chunk, or `undefined` at the end. */
  pull(): Promise<Buffer | undefined>;
  /** Gives up the rest. Never rejects. */
  cancel(): Promise<void> | void;
}

/** Where bytes come from. A function opens them when they are first needed. */
export type Origin = Buffer | Upstream | (() => Promise<RandomAccess | Upstream>);

export function ignore(): void {}

/** Tells an iterator that no more is wanted. Never rejects, since nobody is left to hear of it. */
export async function stop(iterator: AsyncIterator<unknown> | undefined): Promise<void> {
  try {
    await iterator?.return?.();
  } catch {}
}

function chunkOf(step: { done?: boolean; value?: unknown }, encoding?: BufferEncoding | null): Buffer | undefined {
  if (step.done) return undefined;
  if (isUint8Array(step.value)) return asBuffer(step.value);
  if (typeof step.value === 'string') return Buffer.from(step.value, encoding ?? 'utf8');
  throw new TypeError(`input must yield Uint8Array chunks, not ${typeof step.value}`);
}

function nodeUpstream(stream: Readable): Upstream {
  // An error before the first read would otherwise be uncaught; the iterator still reports it.
  stream.on('error', ignore);
  let iterator: AsyncIterator<unknown> | undefined;
  return {
    async pull() {
      iterator ??= stream[Symbol.asyncIterator]();
      return chunkOf(await iterator.next(), stream.readableEncoding);
    },
    cancel: () => void stream.destroy(),
  };
}

function webUpstream(stream: ReadableStream<unknown>): Upstream {
  const reader = stream.getReader();
  return {
    pull: async () => chunkOf(await reader.read()),
    cancel: () => void reader.cancel().catch(ignore),
  };
}

function iterableUpstream(iterable: AsyncIterable<unknown>): Upstream {
  const iterator = iterable[Symbol.asyncIterator]();
  let pulling = false;
  return {
    async pull() {
      pulling = true;
      const chunk = chunkOf(await iterator.next());
      pulling = false;
      // Unlike a stream, a generator may fill the same buffer again.
      return chunk && Buffer.from(chunk);
    },
    cancel() {
      const returned = stop(iterator);
      // A generator that is stalled in `next` would not return either.
      return pulling ? undefined : returned;
    },
  };
}

/** The chunks of a Node stream, a web stream or an async iterable; `undefined` for anything else. */
export function upstreamOf(input: object): Upstream | undefined {
  if (input instanceof Readable) return nodeUpstream(input);
  if ('getReader' in input) return webUpstream(input as ReadableStream<unknown>);
  if (Symbol.asyncIterator in input) return iterableUpstream(input as AsyncIterable<unknown>);
  return undefined;
}

export async function openFile(path: string | URL): Promise<RandomAccess | Upstream> {
  const file = await open(path, 'r');
  try {
    const stats = await file.stat();
    // A pipe cannot seek, and files such as those in /proc state no size.
    return stats.isFile() && stats.size > 0 ? fileAccess(file, stats.size) : nodeUpstream(file.createReadStream());
  } catch (error) {
    await file.close();
    throw error;
  }
}
