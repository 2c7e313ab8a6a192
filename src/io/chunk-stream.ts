import { isUint8Array } from '#platform/bytes';
import { type Readable, readableClass } from '#platform/streams';
import { asBuffer } from './bytes.js';
import { ignore, stop } from './quiet.js';

/** Bytes that come once, in order: what Node streams, web streams and async iterables have in common. */
export interface ChunkStream {
  /** The next chunk, or `undefined` at the end. */
  pull(): Promise<Buffer | undefined>;
  /** Gives up the rest. Never rejects. */
  cancel(): Promise<void> | void;
}

function chunkOf(step: { done?: boolean; value?: unknown }, encoding?: BufferEncoding | null): Buffer | undefined {
  if (step.done) return undefined;
  if (isUint8Array(step.value)) return asBuffer(step.value);
  if (typeof step.value === 'string') return Buffer.from(step.value, encoding ?? 'utf8');
  throw new TypeError(`input must yield Uint8Array chunks, not ${typeof step.value}`);
}

export function fromNodeStream(stream: Readable): ChunkStream {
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

function fromWebStream(stream: ReadableStream<unknown>): ChunkStream {
  const reader = stream.getReader();
  return {
    pull: async () => chunkOf(await reader.read()),
    cancel: () => void reader.cancel().catch(ignore),
  };
}

function fromIterable(iterable: AsyncIterable<unknown>): ChunkStream {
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

/** `undefined` if the input is no Node stream, web stream or async iterable. */
export function chunkStreamOf(input: object): ChunkStream | undefined {
  if ('pipe' in input && input instanceof readableClass()) return fromNodeStream(input);
  if ('getReader' in input) return fromWebStream(input as ReadableStream<unknown>);
  if (Symbol.asyncIterator in input) return fromIterable(input as AsyncIterable<unknown>);
  return undefined;
}
