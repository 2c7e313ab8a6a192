import type { ByteReader } from '../io/byte-reader.js';
import { isWhiteSpace } from '../io/bytes.js';
import { damaged, type ExpandError, truncated } from '../io/expand-error.js';
import { skipsArchive } from './stowaways.js';

/** Exactly `length` bytes of `what`. */
export async function readExactly(reader: ByteReader, length: number, what: string): Promise<Buffer> {
  if (reader.buffer.length < length && !(await reader.fill(length))) throw truncated(what);
  return reader.take(length);
}

/**
 * Whether another compressed stream follows the one that has just ended. Tape blocks and mail gateways leave zeros and
 * line ends behind a stream; anything else may be a file that would go missing. Beside those, the compressors skip only
 * what their formats set aside for notes (gzip's extra field and comment, skippable frames), unless an archive is in it.
 */
export async function hasNextStream(
  reader: ByteReader,
  format: string,
  begins: (bytes: Buffer) => boolean,
): Promise<boolean> {
  if (!(await reader.skipWhile((byte) => byte === 0 || isWhiteSpace(byte)))) return false;
  await reader.fill(8);
  if (!begins(reader.buffer)) throw damaged(`unknown bytes follow the ${format} data`);
  return true;
}

/** Passes a skippable frame of zstd or LZ4, from just past its signature. Tells whether an archive lies in it. */
export async function skipFrame(reader: ByteReader, what: string): Promise<boolean> {
  const length = (await readExactly(reader, 4, what)).readUInt32LE();
  const end = reader.position + length;
  const hasArchive = await skipsArchive(reader, length);
  if (reader.position < end) throw truncated(what);
  return hasArchive;
}

export function hiddenArchive(what: string): ExpandError {
  return damaged(`${what} has an archive hidden beside its content`);
}
