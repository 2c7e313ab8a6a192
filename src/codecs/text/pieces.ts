import { isAscii } from '#platform/bytes';
import { KIB } from '../../io/limits.js';

/** So much text is decoded in one step, and is enough to tell a charset by. */
export const PIECE_BYTES = 64 * KIB;
const BLOCK_BYTES = 4 * KIB;

/** No cut falls inside a character of UTF-8. */
export function* piecesOf(bytes: Buffer, size = PIECE_BYTES): Generator<Buffer> {
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + size;
    for (let back = 0; back < 3 && bytes[end] >> 6 === 2; back++) end--;
    yield bytes.subarray(start, end);
  }
}

/** A short text itself, or the first stretches of a long one that hold 8-bit bytes. */
export function eightBitSample(bytes: Buffer): Buffer {
  if (bytes.length <= PIECE_BYTES) return bytes;
  const blocks: Buffer[] = [];
  for (const block of piecesOf(bytes, BLOCK_BYTES))
    if (!isAscii(block) && blocks.push(block) === PIECE_BYTES / BLOCK_BYTES) break;
  return Buffer.concat(blocks);
}
