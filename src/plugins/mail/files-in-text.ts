import { UuDecoder } from '../../codecs/transfer/uuencode.js';
import { fieldsIn } from '../../formats/headers/header-block.js';
import { HeaderFields } from '../../formats/headers/header-fields.js';
import { MailHeaders } from '../../formats/headers/mail-headers.js';
import { nameDecoderFor } from '../../formats/name-evidence.js';
import { ARMOR_BYTES, encrypted, isEncryptedArmor } from '../../formats/pgp-armor.js';
import { ByteReader } from '../../io/byte-reader.js';
import { CR, EMPTY, hasAt, LF } from '../../io/bytes.js';
import { truncated } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';
import { breathe, overdue } from '../../io/pacing.js';
import { type RandomAccess, readRange } from '../../io/random-access.js';
import type { Context } from '../context.js';
import type { Entry } from '../contract.js';
import { type BodyDecoder, decoderFor, decodingFault } from './decoders.js';
import { endsLinesWithCr } from './evidence.js';
import { PartLabels } from './part-labels.js';
import { type Finder, findPasted, findUuencoded, textBefore, uuencodedNameAt } from './signs.js';
import { transferOf } from './transfer.js';

const DASH = 0x2d;
const BLOCK_BYTES = 4 * KIB;
const SEARCH_WORK = 15;
const ARMOR_END = '-----END PGP MESSAGE-----';
/** What stands in place of the data in a mail about MIME, such as `[snip]` or `...`, is no file. */
const BASE64_OPENING = /[A-Za-z0-9+/]{24}|^\s*[A-Za-z0-9+/]{4}[A-Za-z0-9+/=]*\s*($|\n)/;
const NOT_A_FILE = /^multipart\/|-signature$/;

/** What the files in a text take over from it. */
export type Origin = Pick<Entry, 'message' | 'nesting' | 'charset' | 'protection'>;

/** Moves on to the next find; false if the text ends first. */
async function advance(reader: ByteReader, find: Finder, { work }: Context): Promise<boolean> {
  work.spend(SEARCH_WORK, 'searching a text for files');
  if (overdue()) await breathe();
  for await (const _ of textBefore(reader, find, work));
  return reader.buffer.length > 0;
}

/** Finds the line break before a line that starts with `start`. */
function lineFinder(start: string): Finder {
  return (bytes, from, end) => {
    const at = bytes.indexOf(`\n${start}`, from, 'latin1');
    const found = at > from && bytes[at - 1] === CR ? at - 1 : at;
    return found < end ? found : -1;
  };
}

/** Finds the line break under a line of base64 that an empty line or a delimiter follows. */
const findEndOfDigits: Finder = (bytes, from, end, work) => {
  for (let at = bytes.indexOf(LF, from); at >= 0 && at < end; at = bytes.indexOf(LF, at + 1)) {
    const mayEnd = at > 2 && bytes[at + 1] <= DASH;
    work.spend(mayEnd ? 0.5 : 0.05, 'searching a text for files');
    if (mayEnd && /^\n(\r?\n|--.*[a-z\d])/i.test(bytes.toString('latin1', at, at + 128))) return at;
  }
  return -1;
};

async function* decoded(chunks: AsyncIterable<Buffer>, decoder: BodyDecoder): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    yield decoder.decode(chunk, false);
    if (decoder.rest) break;
  }
  yield decoder.decode(EMPTY, true);
  if (decoder.problem) throw decodingFault(decoder, 'the text');
}

/** Each uuencoded file in a text. */
export async function* uuencodedFiles(text: RandomAccess, origin: Origin, context: Context): AsyncGenerator<Entry> {
  const reader = new ByteReader(readRange(text, 0, text.size));
  const names = nameDecoderFor(context, 'ansi');
  while (await advance(reader, findUuencoded, context)) {
    const name = Buffer.from(uuencodedNameAt(reader.buffer, 0) ?? '', 'latin1');
    const filename = await names.decodeNext(name, origin.charset);
    const content = decoded(readRange(text, reader.position, text.size), new UuDecoder());
    yield { content, filename, message: origin.message, nesting: origin.nesting, protection: origin.protection };
    reader.drop(1);
  }
}

async function pastedArmor(reader: ByteReader, text: RandomAccess, context: Context): Promise<Entry | undefined> {
  const start = reader.position;
  if (!isEncryptedArmor(reader.buffer.subarray(0, ARMOR_BYTES))) return void reader.drop(1);
  await advance(reader, lineFinder('-----'), context);
  const isClosed = reader.buffer.toString('latin1', 0, 32).trimStart().startsWith(ARMOR_END);
  const end = reader.position + (isClosed ? reader.buffer.indexOf(ARMOR_END) + ARMOR_END.length : 0);
  return { content: readRange(text, start, end - start), error: encrypted('the message in this text') };
}

/** What `uuencode -m` writes. */
async function pastedBase64(reader: ByteReader, text: RandomAccess, origin: Origin, context: Context): Promise<Entry> {
  const [line = '', name = ''] = /^\S+ \d+ +(.*)\r?\n/.exec(reader.buffer.toString('latin1', 0, BLOCK_BYTES)) ?? [];
  const names = nameDecoderFor(context, 'ansi');
  const filename = await names.decodeNext(Buffer.from(name.trimEnd(), 'latin1'), origin.charset);
  const start = reader.position + line.length;
  reader.drop(Math.max(1, line.length - 1));
  const isClosed = await advance(reader, lineFinder('===='), context);
  const content = decoded(readRange(text, start, reader.position - start), decoderFor('base64', context.work));
  return { filename, content, error: isClosed ? undefined : truncated('the encoded file in the text') };
}

/** Takes the fields that `reader` is at, and gives them with the first word of the delimiter above them, if there is one. */
function takeFields(reader: ByteReader): { fields: HeaderFields; delimiter: string | undefined } {
  const opening = reader.buffer.toString('latin1', 0, BLOCK_BYTES);
  const [line = '', delimiter] = /^(--\S*)[^\n]*\n/.exec(opening) ?? [];
  const block = /^[\s\S]*?\n(?:[ \t]*\r?\n|(?=--))/.exec(opening.slice(line.length))?.[0] ?? opening.slice(line.length);
  // Its last line break stays, since the next search starts at the second byte.
  reader.drop(Math.max(1, line.length + block.length - 1));
  return { fields: new HeaderFields(block, fieldsIn(block, 0)), delimiter };
}

/** The part that `reader` is at, if it is a file. Parts that are not are searched like the text around them. */
async function pastedPart(reader: ByteReader, text: RandomAccess, origin: Origin, context: Context) {
  const { fields, delimiter } = takeFields(reader);
  const { encoding } = transferOf(fields, { peek: (length) => reader.buffer.toString('latin1', 0, length) });
  const type = fields.contentType.value;
  const isBase64 = encoding === 'base64';
  // Without a delimiter, only base64 shows where it ends.
  if (isBase64 ? !BASE64_OPENING.test(reader.buffer.toString('latin1', 0, 128)) : !delimiter) return undefined;
  if (encoding === 'uuencode' || NOT_A_FILE.test(type) || (!encoding && type.startsWith('message/'))) return undefined;
  const mail = origin.message?.headers instanceof MailHeaders ? origin.message.headers : undefined;
  const described = new PartLabels(new MailHeaders(fields, context, mail));
  await described.prepare();
  // People quote HTTP requests, and seldom to their last delimiter.
  if (described.disposition === 'form-data' && !encoding) return undefined;
  const isText = type ? type.startsWith('text/') : !isBase64;
  if (!described.filename && described.disposition !== 'attachment' && (isText || !encoding)) return undefined;

  const start = reader.position + 1;
  if (delimiter && hasAt(reader.buffer, 1, delimiter)) return undefined;
  await advance(reader, delimiter ? lineFinder(delimiter) : findEndOfDigits, context);
  const isClosed = !delimiter || reader.buffer.toString('latin1', 0, 256).trimStart().startsWith(delimiter);
  const content = decoded(readRange(text, start, reader.position - start), decoderFor(encoding, context.work));
  return { ...described, content, error: isClosed ? undefined : truncated('the copy of this file in the text') };
}

function pastedEntry(reader: ByteReader, text: RandomAccess, origin: Origin, context: Context) {
  if (hasAt(reader.buffer, 0, '-----BEGIN PGP MESSAGE')) return pastedArmor(reader, text, context);
  return (hasAt(reader.buffer, 0, 'begin-') ? pastedBase64 : pastedPart)(reader, text, origin, context);
}

/** The same text, in which the searches find an LF at the end of each line. Content is always read from the original. */
async function* withLf(text: RandomAccess): AsyncGenerator<Buffer> {
  const hasCr = endsLinesWithCr((await text.read(0, BLOCK_BYTES)).toString('latin1'));
  for await (const chunk of readRange(text, 0, text.size))
    yield hasCr ? Buffer.from(chunk.toString('latin1').replaceAll('\r', '\n'), 'latin1') : chunk;
}

/** The files of the mails that are pasted into a text, and its encrypted messages. The text's structure is not trusted. */
export async function* pastedFiles(text: RandomAccess, origin: Origin, context: Context): AsyncGenerator<Entry> {
  const reader = new ByteReader(withLf(text));
  while (await advance(reader, findPasted, context)) {
    await reader.fill(BLOCK_BYTES * 2);
    const entry = await pastedEntry(reader, text, origin, context);
    if (entry) yield { ...entry, message: origin.message, nesting: origin.nesting, protection: origin.protection };
  }
}
