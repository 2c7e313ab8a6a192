import type { ByteReader } from '../io/byte-reader.js';
import { hasAt, isPadding } from '../io/bytes.js';
import { ambiguous, damaged, type ExpandError, truncated } from '../io/expand-error.js';
import { breathe, overdue } from '../io/pacing.js';
import type { Work } from '../io/work.js';
import { spendOn } from './decoder-work.js';
import { beginsSkippableFrame } from './magic-numbers.js';
import { skipsArchive } from './stowaways.js';

/** Exactly `length` bytes of `what`. */
export async function readExactly(reader: ByteReader, length: number, what: string): Promise<Buffer> {
  if (reader.buffer.length < length && !(await reader.fill(length))) throw truncated(what);
  return reader.take(length);
}

/**
 * Whether another compressed stream follows the one that has just ended. Anything else but padding may be a file that
 * would go missing. The compressors skip only what their formats set aside for notes, unless an archive is in it.
 */
export async function hasNextStream(
  reader: ByteReader,
  format: string,
  begins: (bytes: Buffer) => boolean,
): Promise<boolean> {
  if (!(await reader.skipWhile(isPadding))) return false;
  await reader.fill(8);
  if (!begins(reader.buffer)) throw damaged(`unknown bytes follow the ${format} data`);
  return true;
}

/** The content of one or more streams, each of which starts with `magic`, or with what it accepts. */
export async function* readStreams(
  reader: ByteReader,
  format: string,
  magic: string | ((bytes: Buffer) => boolean),
  work: Work,
  readStream: () => AsyncIterable<Buffer>,
): AsyncGenerator<Buffer> {
  do {
    if (overdue()) await breathe();
    spendOn(work, 'stream');
    yield* readStream();
  } while (await hasNextStream(reader, format, typeof magic === 'string' ? (bytes) => hasAt(bytes, 0, magic) : magic));
}

/**
 * The content of the frames of zstd or LZ4, among which may be skippable ones.
 * @param readers by the four bytes that start a frame, each of which reads what follows those
 */
export async function* readFrames(
  reader: ByteReader,
  format: string,
  work: Work,
  readers: Record<string, (() => AsyncIterable<Buffer>) | undefined>,
): AsyncGenerator<Buffer> {
  const what = `the ${format} stream`;
  const readerOf = (bytes: Buffer) => readers[bytes.toString('latin1', 0, 4)];
  const begins = (bytes: Buffer) => readerOf(bytes) !== undefined || beginsSkippableFrame(bytes);
  let hasArchive = false;
  yield* readStreams(reader, format, begins, work, async function* () {
    const magic = await readExactly(reader, 4, what);
    const readFrame = readerOf(magic);
    if (readFrame) return yield* readFrame();
    if (!beginsSkippableFrame(magic)) throw damaged(`the ${format} header is not valid`);
    const end = (await readExactly(reader, 4, what)).readUInt32LE() + reader.position;
    hasArchive = (await skipsArchive(reader, end - reader.position)) || hasArchive;
    if (reader.position < end) throw truncated(what);
  });
  if (hasArchive) throw hiddenArchive(what);
}

export function hiddenArchive(what: string): ExpandError {
  return ambiguous(`${what} has an archive hidden beside its content`);
}
