import { isUtf8 } from '#platform/bytes';
import { allCharsets } from '../../../codecs/text/charsets.js';
import { NameDecoder } from '../../../codecs/text/name-decoder.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { isWhiteSpace, untilNul } from '../../../io/bytes.js';
import { truncated } from '../../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';

/** XMODEM fills its last block with these. */
const FILLER = 0x1a;

type Labels = Omit<Entry, 'content'>;

/** What the two forks of a Mac file are called. The data fork is the file as other systems know it. */
export async function forkLabels(
  stored: Buffer,
  { filenameEncoding, part }: Context,
): Promise<{ data: Labels; resources: Labels }> {
  const bytes = untilNul(stored);
  const originalName =
    filenameEncoding || isUtf8(bytes)
      ? await new NameDecoder(filenameEncoding).decodeNext(bytes)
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

export async function isPadding(access: RandomAccess, start: number, end: number): Promise<boolean> {
  const reader = new ByteReader(readRange(access, start, end - start));
  return !(await reader.skipWhile((byte) => byte === 0 || byte === FILLER || isWhiteSpace(byte)));
}
