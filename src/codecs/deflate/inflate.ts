import { createInflateRaw, inflateRawSync } from '#platform/zlib';
import { ByteReader } from '../../io/byte-reader.js';
import { ChunkList } from '../../io/chunk-list.js';
import { damaged, faultOf, truncated } from '../../io/expand-error.js';
import { lazy } from '../../io/lazy.js';
import { KIB, MIB } from '../../io/limits.js';
import type { Work } from '../../io/work.js';
import { spendOn } from '../decoder-work.js';

export const scriptInflateCodec = lazy(() => import('./inflate-script.js'));

/**
 * zlib drops the output of the call that fails. Blocks of set sizes make that loss the same for any chunking. They
 * start small, and the first two give `HEAD_BYTES` even where nothing was compressed.
 */
const FIRST_BLOCK_BYTES = 33 * KIB;
const LARGEST_BLOCK_BYTES = MIB;
/** After each of these the thread pool waits for the main thread to send it on. */
const OUTPUT_BYTES = MIB;
/** This much is inflated only as it is asked for, since it is all that is read of a part that nobody wants. */
const HEAD_BYTES = 64 * KIB;
/** How much of the input is kept, so that the loss can be made good. */
const RECOVERABLE_BYTES = 4 * MIB;
const SMALLEST_CHUNK_BYTES = 64;

/** Deflate cannot expand more than this, whatever size a file states. */
const GREATEST_RATIO = 1032;

/** The most that is inflated in one call on the main thread. */
export const AT_ONCE_BYTES = MIB;

/** What Node returns with `info`, though its typings do not say so. */
export interface ZlibResult {
  buffer: Buffer;
  engine: { bytesWritten: number };
}

/**
 * Inflates a whole stream from the start of `input`; `undefined` if it is faulty, goes on past `input` or is larger
 * than `maxBytes`.
 */
export function inflateAtOnce(
  input: Buffer,
  maxBytes: number,
  likelyBytes: number,
  work: Work,
): { output: Buffer; used: number } | undefined {
  let result: ZlibResult;
  try {
    result = inflateRawSync(input, {
      info: true,
      maxOutputLength: Math.max(maxBytes, 1),
      // One spare byte saves a second buffer and a second call.
      chunkSize: Math.max(Math.min(likelyBytes, maxBytes, input.length * GREATEST_RATIO) + 1, SMALLEST_CHUNK_BYTES),
    }) as unknown as ZlibResult;
  } catch {
    return undefined;
  }
  const [output, used] = [result.buffer, result.engine.bytesWritten];
  spendOn(work, 'tableByte', used - output.length);
  return { output, used };
}

/** Inflates on the thread pool, ahead of the consumer, and leaves `reader` just past the stream. */
async function* inflateNatively(
  reader: ByteReader,
  work: Work,
  onBlock: (block: Buffer) => void,
): AsyncGenerator<Buffer> {
  const options = { chunkSize: OUTPUT_BYTES, readableHighWaterMark: OUTPUT_BYTES };
  const engine = createInflateRaw(options);
  let isDone = false;
  let made = 0;
  let feeding: 'paused' | 'once' | 'ahead' = 'paused';
  let failure: { error: unknown } | undefined;
  let wake = (): void => {};
  const fail = (error: unknown): void => {
    failure ??= { error };
    wake();
  };

  async function feed(): Promise<void> {
    const start = engine.bytesWritten;
    const length = Math.min(Math.max(start, FIRST_BLOCK_BYTES), LARGEST_BLOCK_BYTES);
    if (reader.buffer.length < length) await reader.fill(length);
    if (engine.destroyed) return;
    const block = reader.buffer.subarray(0, length);
    if (block.length === 0) return void engine.end();
    onBlock(block);
    const madeBefore = made + engine.readableLength;
    // Node holds this callback back while the consumer is behind.
    engine.write(block, (error) => {
      if (error || engine.destroyed) return;
      goOn(block, engine.bytesWritten - start, made + engine.readableLength - madeBefore).catch(fail);
    });
  }

  async function goOn(block: Buffer, used: number, output: number): Promise<void> {
    // zlib shows nothing of its blocks, but input that outruns its output can hold only tables.
    spendOn(work, 'tableByte', used - output);
    reader.drop(used);
    isDone = used < block.length;
    if (feeding === 'once') feeding = 'paused';
    if (isDone || feeding === 'paused') wake();
    else await feed();
  }

  engine.on('readable', () => wake());
  engine.on('end', () => {
    isDone ||= engine.writableEnded;
    wake();
  });
  engine.on('error', (error: NodeJS.ErrnoException) =>
    fail(
      error.code === 'Z_BUF_ERROR'
        ? truncated('the deflate stream')
        : damaged(`the deflate stream is broken (${error.message})`, error),
    ),
  );
  try {
    for (;;) {
      const chunk: Buffer | null = engine.read();
      made += chunk?.length ?? 0;
      if (chunk) yield chunk;
      else if (failure) throw failure.error;
      else if (isDone) return;
      else if (feeding === 'paused') {
        feeding = made < HEAD_BYTES ? 'once' : 'ahead';
        feed().catch(fail);
      } else {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    }
  } finally {
    engine.destroy();
  }
}

/** What precedes the fault in `input`, less the `delivered` bytes that it begins with. */
async function* recover(input: Buffer[], delivered: number, work: Work): AsyncGenerator<Buffer> {
  const { inflateInScript } = await scriptInflateCodec();
  const output = new ByteReader(inflateInScript(new ByteReader(input), false, work));
  try {
    await output.skipTo(delivered);
    yield* output.stream();
  } catch (error) {
    faultOf(error);
  }
}

/** Inflates a raw deflate stream and leaves `reader` just past it. */
export async function* inflate(reader: ByteReader, work: Work): AsyncGenerator<Buffer> {
  let kept: ChunkList | undefined = new ChunkList();
  let delivered = 0;
  spendOn(work, 'nativeStream');
  const keep = (block: Buffer): void => {
    if (kept && kept.length >= RECOVERABLE_BYTES) kept = undefined;
    kept?.push(block);
  };
  try {
    for await (const chunk of inflateNatively(reader, work, keep)) {
      delivered += chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (kept && faultOf(error).code === 'DAMAGED') yield* recover(kept.chunks, delivered, work);
    throw error;
  }
}
