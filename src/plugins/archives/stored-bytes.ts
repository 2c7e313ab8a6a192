import { endOfPadding } from '../../codecs/stowaways.js';
import { truncated } from '../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Entry } from '../contract.js';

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

/** What follows an archive's end may be a file, or another archive. Unless it is padding, it is a member with no name. */
export async function* tailOf(access: RandomAccess, end: number): AsyncGenerator<Entry> {
  if ((await endOfPadding(access, end)) < access.size) yield { content: readRange(access, end, access.size - end) };
}
