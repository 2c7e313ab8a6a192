import { constants, createInflateRaw, inflateRawSync } from 'node:zlib';
import { ByteReader } from '../../io/byte-reader.js';
import { ChunkList } from '../../io/chunk-list.js';
import { damaged, isFault, truncated } from '../../io/expand-error.js';
import { KIB, MIB } from '../../io/limits.js';

/** zlib drops the output of the call that fails. Blocks of one size make that loss the same for any chunking. */
const BLOCK_BYTES = 128 * KIB;
const OUTPUT_BYTES = 512 * KIB;
/** How much of the input is kept, so that the loss can be made good. */
const RECOVERABLE_BYTES = 4 * MIB;

/** The most that is inflated in one call on the main thread. */
export const AT_ONCE_BYTES = MIB;

/**
 * Inflates a whole stream from the start of `input`; `undefined` if it is faulty, goes on past `input` or is larger
 * than `maxBytes`.
 */
export function inflateAtOnce(
  input: Buffer,
  maxBytes: number,
  likelyBytes: number,
): { output: Buffer; used: number } | undefined {
  try {
    // With `info`, Node returns the engine too, which its typings do not say.
    const { buffer, engine } = inflateRawSync(input, {
      info: true,
      maxOutputLength: Math.max(maxBytes, 1),
      // One spare byte saves a second buffer and a second call.
      chunkSize: Math.max(Math.min(likelyBytes, maxBytes) + 1, constants.Z_MIN_CHUNK),
    }) as unknown as { buffer: Buffer; engine: { bytesWritten: number } };
    return { output: buffer, used: engine.bytesWritten };
  } catch {
    return undefined;
  }
}

/** Inflates on the thread pool, ahead of the consumer, and leaves `reader` just past the stream. */
async function* inflateNatively(reader: ByteReader, onBlock: (block: Buffer) => void): AsyncGenerator<Buffer> {
  const options = { chunkSize: OUTPUT_BYTES, readableHighWaterMark: OUTPUT_BYTES * 2 };
  const engine = createInflateRaw(options);
  let isBusy = false;
  let isDone = false;
  let failure: NodeJS.ErrnoException | undefined;
  let wake = (): void => {};

  function submit(): void {
    const block = reader.buffer.subarray(0, BLOCK_BYTES);
    const before = engine.bytesWritten;
    isBusy = true;
    if (block.length === 0) return void engine.end();
    onBlock(block);
    engine.write(block, (error) => {
      if (error || engine.destroyed) return;
      const used = engine.bytesWritten - before;
      reader.drop(used);
      isBusy = false;
      isDone = used < block.length;
      if (!isDone && (reader.ended || reader.buffer.length >= BLOCK_BYTES)) submit();
      wake();
    });
  }

  engine.on('readable', () => wake());
  engine.on('end', () => {
    isDone ||= engine.writableEnded;
    wake();
  });
  engine.on('error', (error) => {
    failure = error;
    wake();
  });
  try {
    for (;;) {
      const chunk: Buffer | null = engine.read();
      if (chunk) yield chunk;
      else if (failure?.code === 'Z_BUF_ERROR') throw truncated('the deflate stream');
      else if (failure) throw damaged(`the deflate stream is broken (${failure.message})`, failure);
      else if (isDone) return;
      else if (isBusy) {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      } else {
        await reader.fill(BLOCK_BYTES);
        submit();
      }
    }
  } finally {
    engine.destroy();
  }
}

/** What precedes the fault in `input`, less the `delivered` bytes that it begins with. */
async function* recover(input: Buffer[], delivered: number): AsyncGenerator<Buffer> {
  const { inflateInScript } = await import('./inflate-script.js');
  const output = new ByteReader(inflateInScript(new ByteReader(input), false));
  try {
    await output.skipTo(delivered);
    yield* output.stream();
  } catch (error) {
    if (!isFault(error)) throw error;
  }
}

/** Inflates a raw deflate stream and leaves `reader` just past it. */
export async function* inflate(reader: ByteReader): AsyncGenerator<Buffer> {
  let kept: ChunkList | undefined = new ChunkList();
  let delivered = 0;
  const keep = (block: Buffer): void => {
    if (kept && kept.length >= RECOVERABLE_BYTES) kept = undefined;
    kept?.push(block);
  };
  try {
    for await (const chunk of inflateNatively(reader, keep)) {
      delivered += chunk.length;
      yield chunk;
    }
  } catch (error) {
    if (kept && isFault(error) && error.code === 'DAMAGED') yield* recover(kept.chunks, delivered);
    throw error;
  }
}
