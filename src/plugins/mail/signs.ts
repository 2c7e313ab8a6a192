import { beginName, isDataLine, LONGEST_LINE } from '../../codecs/transfer/uuencode.js';
import { ByteReader } from '../../io/byte-reader.js';
import { KIB } from '../../io/limits.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Work } from '../../io/work.js';
import type { Context } from '../context.js';
import { LINE_END } from '../text-blocks.js';

/** How much of a sign must have arrived to judge it: a `begin` line and the line after it. */
const SIGN_BYTES = LONGEST_LINE * 2;
const WINDOW_BYTES = 8 * KIB;
/** Every sign holds one of these words, and a search for them alone skips through text several times as fast. */
const WORDS = /begin[ -]|content-/i;
const UUENCODED = 'begin [0-7]{3}';
const PASTED = [
  '-----BEGIN PGP MESSAGE-----',
  String.raw`(?:--[^\r\n]{1,200}${LINE_END})?[\f\v]{0,8}content-[a-z-]{2,20}\s{0,80}:`,
  String.raw`begin-base64 [0-7]{3,4} [^\r\n]{1,255}${LINE_END}(?:[a-z\d+/]{40}|[a-z\d+/=]{4,40} {0,8}${LINE_END}====)`,
].join('|');

/** Where the first line that is looked for starts between `from` and `end`, or -1. */
export type Finder = (bytes: Buffer, from: number, end: number, work: Work) => number;

export interface SignWatcher {
  /** Set to the text from its first sign of a file on. */
  textWithFiles: RandomAccess | undefined;
}

/** The name of the uuencoded file that opens at `at`. Prose may start with "begin" too, so data must follow. */
export function uuencodedNameAt(bytes: Buffer, at: number): string | undefined {
  const [first, second = ''] = bytes.toString('latin1', at, at + SIGN_BYTES).split(/\r\n?|\n/, 2);
  const name = first.length < LONGEST_LINE ? beginName(first) : undefined;
  // A full line may have lost its trailing blanks.
  return isDataLine(Buffer.from(second, 'latin1')) ||
    (/^M[ -`]{0,60}$/.test(second) && /[!-@[-`].*[!-@[-`]/.test(second))
    ? name
    : undefined;
}

function finderOf(source: string): Finder {
  const sign = new RegExp(`^(?:${source})`, 'gim');
  return (bytes, from, end, work) => {
    for (let start = from; start < end; start += WINDOW_BYTES) {
      // One byte more, to show whether a line starts there.
      const offset = Math.max(0, start - 1);
      const text = bytes.toString('latin1', offset, start + WINDOW_BYTES + SIGN_BYTES);
      if (!WORDS.test(text)) continue;
      sign.lastIndex = start - offset;
      for (let match = sign.exec(text); match; match = sign.exec(text)) {
        const at = offset + match.index;
        if (at >= Math.min(end, start + WINDOW_BYTES)) break;
        work.spend(2, 'searching a text for files');
        if (!/^begin /i.test(match[0]) || uuencodedNameAt(bytes, at) !== undefined) return at;
      }
    }
    return -1;
  };
}

export const findUuencoded = finderOf(UUENCODED);
/** Finds the fields of a part, with any delimiter above them, an OpenPGP message, or what `uuencode -m` writes. */
export const findPasted = finderOf(PASTED);
export const findSign = finderOf(`${UUENCODED}|${PASTED}`);

/** Yields the text before the next find, which `reader` is then at. Its first byte is judged only at the very start. */
export async function* textBefore(reader: ByteReader, find: Finder, work: Work): AsyncGenerator<Buffer> {
  for (;;) {
    await reader.fill(SIGN_BYTES * 4);
    const { buffer, ended } = reader;
    const end = ended ? buffer.length : buffer.length - SIGN_BYTES;
    const found = find(buffer, reader.position === 0 ? 0 : 1, end, work);
    yield reader.take(found >= 0 ? found : ended ? end : end - 1);
    if (found >= 0 || ended) return;
  }
}

/** Passes text on unchanged. From its first sign of a file on it is stored for the watcher. */
export async function* watchForSigns(
  text: AsyncIterable<Buffer>,
  context: Context,
  watcher: SignWatcher,
): AsyncGenerator<Buffer> {
  const reader = new ByteReader(text);
  yield* textBefore(reader, findSign, context.work);
  if (reader.buffer.length === 0) return;
  const stored = await context.sourceOf(reader.stream()).seekable();
  watcher.textWithFiles = stored;
  yield* readRange(stored, 0, stored.size);
}
