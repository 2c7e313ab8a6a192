import { isUtf8 } from '#platform/bytes';
import { allCharsets } from '../../../codecs/text/charsets.js';
import { NameDecoder } from '../../../codecs/text/name-decoder.js';
import { untilNul } from '../../../io/bytes.js';
import { truncated } from '../../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';

/** What the two forks of a Mac file are called. The data fork is the file as other systems know it. */
export async function describeForks(
  stored: Buffer,
  { filenameEncoding, part, work }: Context,
): Promise<Record<'data' | 'resources', Omit<Entry, 'content'>>> {
  const bytes = untilNul(stored);
  const originalName =
    filenameEncoding || isUtf8(bytes)
      ? await new NameDecoder(filenameEncoding, 'any', undefined, work).decodeNext(bytes)
      : (await allCharsets()).decodeAs(bytes, 'macintosh');
  // On a Mac a slash is an ordinary character.
  const filename = originalName?.replace(/[/\\]/g, '_');
  return {
    data: { filename, originalName, keepsName: Boolean(filename) },
    resources: { filename: `${filename || (part?.filename ?? 'file')}.rsrc`, keepsName: true, role: 'sidecar' },
  };
}

export async function* readFork(access: RandomAccess, start: number, length: number, what: string) {
  yield* readRange(access, start, length);
  if (length > 0 && start + length > access.size) throw truncated(what);
}
