import { KIB } from '../io/limits.js';

const REMEMBERED_BYTES = 8 * KIB;

let fileType: typeof import('file-type') | undefined;
let last: { contents: Buffer; type: string | undefined } | undefined;

/** What `file-type` says. A zip that fans out asks about one small file a million times, so that answer is kept. */
export async function typeBySignature(contents: Buffer): Promise<string | undefined> {
  if (last?.contents.equals(contents)) return last.type;
  fileType ??= await import('file-type');
  const copy = contents.length <= REMEMBERED_BYTES ? Buffer.from(contents) : undefined;
  const type = (await fileType.fileTypeFromBuffer(contents).catch(() => undefined))?.mime;
  if (copy) last = { contents: copy, type };
  return type;
}
