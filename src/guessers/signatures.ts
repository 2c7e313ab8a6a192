import { lazy } from '../io/lazy.js';
import { KIB } from '../io/limits.js';

const REMEMBERED_BYTES = 8 * KIB;

const fileType = lazy(() => import('file-type'));
let last: { contents: Buffer; type: string | undefined } | undefined;

/** What `file-type` says. A zip that fans out asks about one small file a million times, so that answer is kept. */
export async function typeBySignature(contents: Buffer): Promise<string | undefined> {
  if (last?.contents.equals(contents)) return last.type;
  const { fileTypeFromBuffer } = await fileType();
  const copy = contents.length <= REMEMBERED_BYTES ? Buffer.from(contents) : undefined;
  const type = (await fileTypeFromBuffer(contents).catch(() => undefined))?.mime;
  if (copy) last = { contents: copy, type };
  return type;
}
