import type { ByteReader } from '../io/byte-reader.js';
import { isWhiteSpace } from '../io/bytes.js';
import { damaged, truncated } from '../io/expand-error.js';

/** Exactly `length` bytes of `what`. */
export async function readExactly(reader: ByteReader, length: number, what: string): Promise<Buffer> {
  if (reader.buffer.length < length && !(await reader.fill(length))) throw truncated(what);
  return reader.take(length);
}

/**
 * Whether another compressed stream follows the one that has just ended. Tape blocks and mail gateways leave zeros and
 * line ends behind a stream; anything else may be a file that would go missing.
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
