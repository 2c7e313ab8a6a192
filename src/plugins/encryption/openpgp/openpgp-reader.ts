// What may be skipped: the armor's headers and checksum, session keys, signatures, markers, padding, packets that the
// standard lets a reader ignore, and blanks. Text around an armored message is a part, and any other byte is flagged.
import { wideEncodingOf, withoutUtf16 } from '../../../codecs/text/plain-text.js';
import { utf16ToUtf8 } from '../../../codecs/text/utf16.js';
import { encrypted } from '../../../formats/pgp-armor.js';
import { ByteReader } from '../../../io/byte-reader.js';
import { ExpandError, faultOf, unlessFault } from '../../../io/expand-error.js';
import { KIB } from '../../../io/limits.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Source } from '../../../io/source.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { type Section, sectionsOf } from '../../text-blocks.js';
import { ARMOR, unarmor } from './armor.js';
import { PACKET, WHAT } from './header.js';
import { openMessage } from './message.js';
import { nextPacket, skip } from './packets.js';
import { isBinaryMessage } from './recognize.js';

const OPENING_BYTES = 64 * KIB;

/** What could open the first message, as far as its opening shows: nothing needed, a key, or a key or password. */
async function lockOf(opening: Buffer, isArmored: boolean, { work }: Context) {
  const start = isArmored ? opening.toString('latin1').search(ARMOR.opening) : 0;
  const reader = new ByteReader(isArmored ? (await unarmor([opening.subarray(start)])).packets : [opening]);
  let packet = await nextPacket(reader, work);
  if (packet?.tag === PACKET.compressed || packet?.tag === PACKET.literal) return 'none';
  for (; packet?.tag === PACKET.keyForRecipient; packet = await nextPacket(reader, work)) await skip(packet);
  return packet?.tag === PACKET.protected || packet?.tag === PACKET.aead ? 'key' : 'key or password';
}

/** Each armored message, and the text around them. If the first does not open, nothing is yielded. */
async function* openArmored(text: RandomAccess, context: Context): AsyncGenerator<Entry> {
  const read = ({ start, length }: Section): AsyncGenerator<Buffer> => readRange(text, start, length);
  const { charset, role } = context.part ?? {};
  const asText = (section: Section): Entry => ({
    content: read(section),
    impliedType: 'text/plain',
    charset,
    keepsName: true,
    mail: { isWrapper: role === 'body' },
  });
  let preamble: Section | undefined;
  let hasOpened = false;
  for await (const section of sectionsOf(text, ARMOR)) {
    if (section.kind === 'text') {
      if (hasOpened) yield asText(section);
      else preamble = section;
      continue;
    }
    try {
      for await (const entry of openMessage(() => read(section), true, context)) {
        const isFirst = !hasOpened;
        hasOpened = true;
        if (isFirst && preamble) yield asText(preamble);
        yield isFirst ? entry : { ...entry, keepsName: true };
      }
    } catch (error) {
      if (!hasOpened) throw error;
      yield { ...asText(section), error: faultOf(error) };
    }
  }
  if (!hasOpened) throw new ExpandError('UNSUPPORTED', 'this holds no OpenPGP message');
}

export async function* expandOpenPgp(source: Source, context: Context): AsyncGenerator<Entry> {
  const opening = await source.peek(OPENING_BYTES);
  const wide = wideEncodingOf(opening);
  const isArmored = wide !== undefined || !isBinaryMessage(opening);
  const lock = await unlessFault(lockOf(withoutUtf16(opening), isArmored, context));
  if (lock !== 'none' && (await context.keys()).length === 0) {
    if (lock === 'key') throw encrypted(WHAT);
    if ((await context.passwords()).length === 0)
      throw new ExpandError(
        'ENCRYPTED',
        `${WHAT} is encrypted; give its password or key in the passwords or keys option`,
      );
  }
  const access = await source.seekable();
  const read = (): AsyncGenerator<Buffer> => readRange(access, 0, access.size);
  let narrow: RandomAccess | undefined;
  try {
    if (wide) narrow = await context.sourceOf(utf16ToUtf8(new ByteReader(read()), wide)).seekable();
    yield* isArmored ? openArmored(narrow ?? access, context) : openMessage(read, false, context);
  } finally {
    await narrow?.close();
    await access.close();
  }
}
