import { NameDecoder } from '../../codecs/text/name-decoder.js';
import { beginName, isDataLine, LONGEST_LINE, UuDecoder } from '../../codecs/transfer/uuencode.js';
import { ByteReader } from '../../io/byte-reader.js';
import { EMPTY, LF } from '../../io/bytes.js';
import { damaged } from '../../io/expand-error.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';

const BEGIN = Buffer.from('begin ');
/** A `begin` line and the line after it. */
const OPENING_BYTES = LONGEST_LINE * 2;

/** The name of the file that opens at `at`. Prose may start with "begin" too, so data must follow. */
function nameAt(bytes: Buffer, at: number): string | undefined {
  const [first, second = ''] = bytes.toString('latin1', at, at + OPENING_BYTES).split(/\r?\n/, 2);
  const name = first.length < LONGEST_LINE ? beginName(first) : undefined;
  // A full line may have lost its trailing blanks.
  return isDataLine(Buffer.from(second, 'latin1')) ||
    (/^M[ -`]{0,60}$/.test(second) && /[!-@[-`].*[!-@[-`]/.test(second))
    ? name
    : undefined;
}

/** Where the first uuencoded file starts between `from` and `end`, or -1. */
export function findFile(bytes: Buffer, from = 0, end = bytes.length): number {
  for (let at = bytes.indexOf(BEGIN, from); at >= 0 && at < end; at = bytes.indexOf(BEGIN, at + 1)) {
    if ((at === 0 || bytes[at - 1] === LF) && nameAt(bytes, at) !== undefined) return at;
  }
  return -1;
}

/** Yields the text before the next file, which `reader` is then at. Its first byte is judged only at the very start. */
async function* textBeforeFile(reader: ByteReader): AsyncGenerator<Buffer> {
  for (;;) {
    await reader.fill(OPENING_BYTES * 4);
    const { buffer, ended } = reader;
    const end = ended ? buffer.length : buffer.length - OPENING_BYTES;
    const found = findFile(buffer, reader.position === 0 ? 0 : 1, end);
    yield reader.take(found >= 0 ? found : ended ? end : end - 1);
    if (found >= 0 || ended) return;
  }
}

/** Passes a text body on unchanged. From its first uuencoded file on it is stored, and `onStored` gets that. */
export async function* watchForFiles(
  body: AsyncIterable<Buffer>,
  context: Context,
  onStored: (text: RandomAccess) => void,
): AsyncGenerator<Buffer> {
  const reader = new ByteReader(body);
  yield* textBeforeFile(reader);
  if (reader.buffer.length === 0) return;
  const stored = await context.sourceOf(reader.stream()).seekable();
  onStored(stored);
  yield* readRange(stored, 0, stored.size);
}

async function* decodeFile(text: RandomAccess, start: number): AsyncGenerator<Buffer> {
  const decoder = new UuDecoder();
  for await (const chunk of readRange(text, start, text.size)) {
    yield decoder.decode(chunk, false);
    if (decoder.isDone) break;
  }
  yield decoder.decode(EMPTY, true);
  if (decoder.problem) throw damaged(`the text holds ${decoder.problem}`);
}

/** Each uuencoded file in a text body, as a sibling of `body`. */
export async function* uuencodedFiles(text: RandomAccess, body: Entry, context: Context): AsyncGenerator<Entry> {
  const reader = new ByteReader(readRange(text, 0, text.size));
  const names = new NameDecoder(context.filenameEncoding);
  try {
    for (;;) {
      for await (const _ of textBeforeFile(reader));
      if (reader.buffer.length === 0) return;
      const filename = await names.decodeNext(Buffer.from(nameAt(reader.buffer, 0) ?? '', 'latin1'), body.charset);
      yield { content: decodeFile(text, reader.position), filename, message: body.message, nesting: body.nesting };
      reader.drop(1);
    }
  } finally {
    await text.close();
  }
}
