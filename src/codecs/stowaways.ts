// Files that lie in bytes which a format passes over, where another program would find and open them.
import type { ByteReader } from '../io/byte-reader.js';
import { hasAt } from '../io/bytes.js';

/** Zip, 7z and rar: their readers search a whole file for them. */
const ARCHIVE_MARKS = ['PK\x03\x04', '7z\xbc\xaf\x27\x1c', 'Rar!\x1a\x07'].map((mark) => Buffer.from(mark, 'latin1'));
const LONGEST_MARK = 6;
const OPENINGS = [
  '\x1f\x8b\x08',
  '\xfd7zXZ\0',
  '\x28\xb5\x2f\xfd',
  '\x04\x22\x4d\x18',
  'LZIP\x01',
  '7z\xbc\xaf\x27\x1c',
  'Rar!\x1a\x07',
  'MSCF\0',
  '!<arch>\n',
  '07070',
  '%PDF-',
  '\xd0\xcf\x11\xe0',
  '\x7fELF',
  'MZ\x90\0',
];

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
