import { hasAt } from '../io/bytes.js';
import { lazy } from '../io/lazy.js';
import { KIB } from '../io/limits.js';

const REMEMBERED_BYTES = 8 * KIB;
const MOST_PNG_CHUNKS = 32;
const JPEG_LS = 0xf7;

const fileType = lazy(() => import('file-type'));
let last: { contents: Buffer; type: string | undefined } | undefined;

/** An animated PNG says so in a chunk before its first data. */
function isStillPng(contents: Buffer): boolean {
  if (!hasAt(contents, 0, '\x89PNG\r\n\x1a\n\0\0\0\rIHDR')) return false;
  for (let at = 8, chunks = 0; at + 12 <= contents.length && chunks < MOST_PNG_CHUNKS; chunks++) {
    if (hasAt(contents, at + 4, 'IDAT')) return contents[at] < 0x80;
    if (hasAt(contents, at + 4, 'acTL')) return false;
    at += 12 + contents.readUInt32BE(at);
  }
  return false;
}

/** What `file-type` would say of the pictures that most mails hold, without loading it or waiting for it. */
export function commonPictureOf(contents: Buffer): string | undefined {
  if (hasAt(contents, 0, '\xff\xd8\xff') && contents[3] !== JPEG_LS) return 'image/jpeg';
  if (hasAt(contents, 0, 'GIF8')) return 'image/gif';
  return isStillPng(contents) ? 'image/png' : undefined;
}

/** What `file-type` says. A zip that fans out asks about one small file a million times, so that answer is kept. */
export async function typeBySignature(contents: Buffer): Promise<string | undefined> {
  if (last?.contents.equals(contents)) return last.type;
  const { fileTypeFromBuffer } = await fileType();
  const copy = contents.length <= REMEMBERED_BYTES ? Buffer.from(contents) : undefined;
  const type = (await fileTypeFromBuffer(contents).catch(() => undefined))?.mime;
  if (copy) last = { contents: copy, type };
  return type;
}
