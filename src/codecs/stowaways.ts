// Files that lie in bytes which a format passes over, where another program would find and open them.
import type { ByteReader } from '../io/byte-reader.js';
import { hasAt, isPadding } from '../io/bytes.js';
import { KIB } from '../io/limits.js';
import type { RandomAccess } from '../io/random-access.js';
import { AR, CABINET, GZIP, LZ4, RAR, SEVEN_ZIP, XZ, ZIP, ZSTD } from './magic-numbers.js';

/** Their readers search a whole file for them. */
const ARCHIVE_MARKS = [ZIP.local, SEVEN_ZIP, RAR].map((mark) => Buffer.from(mark, 'latin1'));
const LONGEST_MARK = 6;
const COMPRESSORS = [`${GZIP}\x08`, XZ, ZSTD, LZ4, 'LZIP\x01'];
const ARCHIVES = [SEVEN_ZIP, RAR, `${CABINET}\0`, AR, '07070'];
const OPENINGS = [...COMPRESSORS, ...ARCHIVES, '%PDF-', '\xd0\xcf\x11\xe0', '\x7fELF', 'MZ\x90\0'];
const ZEROS = Buffer.alloc(16 * KIB);

/** How much `beginsFile` looks at. */
export const OPENING_BYTES = 512;

/** Whether an archive, a compressed stream, a document or a program starts here. */
export function beginsFile(bytes: Buffer): boolean {
  return (
    OPENINGS.some((opening) => hasAt(bytes, 0, opening)) || hasAt(bytes, 4, '1AY&SY') || hasAt(bytes, 257, 'ustar')
  );
}

export function holdsArchive(bytes: Buffer): boolean {
  return ARCHIVE_MARKS.some((mark) => bytes.includes(mark));
}

/** The position of the first byte from `start` on that is no padding, or else `end`. */
export async function endOfPadding(access: RandomAccess, start: number, end = access.size): Promise<number> {
  for (let position = start; position < end; position += ZEROS.length) {
    const chunk = await access.read(position, Math.min(ZEROS.length, end - position));
    const at = chunk.equals(ZEROS) ? -1 : chunk.findIndex((byte) => !isPadding(byte));
    if (at >= 0) return position + at;
  }
  return end;
}

/** Moves on by `length` bytes, or to the end, and tells whether an archive starts in them. */
export async function skipsArchive(reader: ByteReader, length: number): Promise<boolean> {
  const end = reader.position + length;
  for (let hasMore = true; hasMore && end - reader.position >= LONGEST_MARK; ) {
    hasMore = await reader.fill(LONGEST_MARK);
    const view = reader.buffer.subarray(0, Math.min(end - reader.position, reader.buffer.length));
    if (holdsArchive(view)) {
      await reader.skipTo(end);
      return true;
    }
    // A mark may lie across two chunks.
    reader.drop(Math.max(0, view.length - LONGEST_MARK + 1));
  }
  await reader.skipTo(end);
  return false;
}
