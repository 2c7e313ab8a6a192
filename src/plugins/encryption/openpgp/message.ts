import { isAscii } from '#platform/bytes';
import { isNearlyUtf8 } from '../../../codecs/text/utf8.js';
import { Faults } from '../../../formats/faults.js';
import { UNCHECKED_OPENPGP } from '../../../formats/pgp-armor.js';
import { ByteReader, type Chunks } from '../../../io/byte-reader.js';
import { lazy } from '../../../io/lazy.js';
import type { Context } from '../../context.js';
import type { Entry } from '../../contract.js';
import { asRestOfMail, OPENING_BYTES } from '../plaintext.js';
import { unarmor } from './armor.js';
import type { Plaintext } from './decrypt.js';
import { CIPHERTEXTS, SESSION_KEYS } from './header.js';
import { openLiteral } from './literal.js';
import { expectEnd, nextPacket } from './packets.js';

const decryption = lazy(() => import('./decrypt.js'));

/** What the content is, given where its message stood and how it starts. */
function describeContent(opening: Buffer, stored: string | undefined, stated: string | undefined, context: Context) {
  const { part } = context;
  // `orders.pgp` says less than the name inside it, and `orders.csv.pgp` as much.
  if (part?.role !== 'body')
    return { filename: stored, charset: stated, keepsName: Boolean(stored) && !/\..+\./.test(part?.filename ?? '') };
  // The charset of the body was chosen for the armor, which is ASCII.
  const charset = !isAscii(opening) && isNearlyUtf8(opening) ? 'utf-8' : (stated ?? part.charset);
  return { charset, impliedType: 'text/plain', mail: { isWrapper: true } };
}

/**
 * The one entry of a message. If a key is missing or a check fails, it throws before that.
 * @param read gives the message's bytes from their start, as often as it is asked
 */
export async function* openMessage(read: () => Chunks, isArmored: boolean, context: Context): AsyncGenerator<Entry> {
  let charset: string | undefined;
  async function open(): Promise<ByteReader> {
    if (!isArmored) return new ByteReader(read());
    const armor = await unarmor(read());
    charset = armor.charset;
    return new ByteReader(armor.packets);
  }
  const input = await open();
  const first = await nextPacket(input, context.work);
  const readers: ByteReader[] = [];
  let plaintext: Plaintext | undefined;
  try {
    if (first && [...SESSION_KEYS, ...CIPHERTEXTS].includes(first.tag))
      plaintext = await (await decryption()).decryptMessage(open, context);
    const { filename, content, isSigned } = await openLiteral(plaintext?.packet ?? first, context, readers);
    // A fault in the opening is kept for its place in the content.
    const faults = new Faults();
    const output = new ByteReader(faults.until(content));
    const opening = await output.read(OPENING_BYTES);
    const rest = asRestOfMail(opening, context);
    async function* whole(): AsyncGenerator<Buffer> {
      yield opening.subarray(rest?.start);
      yield* output.stream();
      faults.throwFirst();
      if (!plaintext) await expectEnd(input, context.work);
    }
    yield {
      ...(rest?.entry ?? describeContent(opening, filename, charset, context)),
      content: whole(),
      error: plaintext?.fault,
      protection: {
        isDecrypted: plaintext !== undefined,
        signatures: isSigned && context.signatures ? [{ ...UNCHECKED_OPENPGP }] : undefined,
      },
    };
  } finally {
    for (const reader of readers) await reader.close();
    await plaintext?.close();
  }
}
