import { isWhiteSpace } from '../../io/bytes.js';
import { truncated } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Entry } from '../contract.js';

/** XMODEM and CP/M fill a file's last block with it. */
const END_OF_FILE = 0x1a;
const ZEROS = Buffer.alloc(16 * KIB);

/** The data of a member that is not compressed. */
export async function* storedBytes(
  access: RandomAccess,
  start: number,
  size: number,
  what: string,
): AsyncGenerator<Buffer> {
  yield* readRange(access, start, size);
  if (start + size > access.size) throw truncated(what);
}

/** The position of the first byte from `start` on that is no padding, or else the size. */
export async function endOfPadding(access: RandomAccess, start: number): Promise<number> {
  for (let position = start; ; position += ZEROS.length) {
    const chunk = await access.read(position, ZEROS.length);
    if (chunk.length === 0) return access.size;
    if (chunk[0] === 0 && chunk.equals(ZEROS)) continue;
    const at = chunk.findIndex((byte) => byte !== 0 && byte !== END_OF_FILE && !isWhiteSpace(byte));
    if (at >= 0) return position + at;
  }
}

/** What follows an archive's end may be a file, or another archive. Unless it is padding, it is a member with no name. */
export async function* tailOf(access: RandomAccess, end: number): AsyncGenerator<Entry> {
  if ((await endOfPadding(access, end)) < access.size) yield { content: readRange(access, end, access.size - end) };
}
