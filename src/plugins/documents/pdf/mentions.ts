import { KIB } from '../../../io/limits.js';
import { breathe, overdue } from '../../../io/pacing.js';
import { memoryAccess, type RandomAccess } from '../../../io/random-access.js';
import type { PdfDocument } from './document.js';

const SLICE_BYTES = 48 * KIB;
/** More than the longest match. */
const OVERLAP_BYTES = 16;
/** The names that lead to a file. Any letter of a name may be written as `#` and two digits. */
const MENTION = /\/(?:[ER]F[\s\0/<%]|EmbeddedFile|[ER]#46|#(?:45|52)(?:F|#46))/;

async function mentions(access: RandomAccess): Promise<boolean> {
  for (let start = 0; start < access.size; start += SLICE_BYTES) {
    if (MENTION.test((await access.read(start, SLICE_BYTES + OVERLAP_BYTES)).toString('latin1'))) return true;
    if (overdue()) await breathe();
  }
  return false;
}

/**
 * Whether a PDF may hold a file. Most do not, and looking for a name costs far less than parsing every object. All
 * object streams are inflated even after a find, so that a bomb meets the limits before the slower parsing begins.
 */
export async function mentionsFiles(document: PdfDocument): Promise<boolean> {
  let isFound = false;
  for (const number of document.index.objectStreams) {
    const holder = await document.objectStream(number);
    if (document.isMisindexed && !document.isRebuilt) return false;
    if (holder) isFound ||= await mentions(memoryAccess(holder.data));
  }
  return isFound || mentions(document.file.access);
}
