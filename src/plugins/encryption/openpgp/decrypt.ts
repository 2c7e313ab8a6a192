import { ByteReader } from '../../../io/byte-reader.js';
import { damaged, ExpandError, faultOf } from '../../../io/expand-error.js';
import { enforce } from '../../../io/limits.js';
import { type RandomAccess, readRange } from '../../../io/random-access.js';
import type { Context } from '../../context.js';
import { Attempts } from '../attempts.js';
import { FailedCheck, noKeyFits } from '../locked.js';
import { decipher } from './decipher.js';
import { CIPHERTEXTS, PACKET, SESSION_KEYS, WHAT } from './header.js';
import { expectEnd, nextPacket, type Packet, skip } from './packets.js';
import { SessionKeys, type WrappedKey } from './session-keys.js';

/** What each packet is charged beside its bytes, as it takes more memory and time than its header. */
const PACKET_BYTES = 128;
/** Of setting up the library's streams for one key. */
const DECIPHER_WORK = 4000;

export interface Plaintext {
  /** The one packet of content, which has passed its check. */
  packet: Packet;
  /** What is wrong past the end of the ciphertext. */
  fault: ExpandError | undefined;
  close(): Promise<void>;
}

async function openCiphertext(reader: ByteReader, { limits, work }: Context) {
  const wrapped: WrappedKey[] = [];
  let size = 0;
  let packet = await nextPacket(reader, work);
  for (; packet && SESSION_KEYS.includes(packet.tag); packet = await nextPacket(reader, work)) {
    const body = await new ByteReader(packet.body).read(limits.maxHeaderBytes + 1);
    size += PACKET_BYTES + body.length;
    enforce(limits, 'maxHeaderBytes', size, 'the list of recipients of an OpenPGP message');
    wrapped.push({ tag: packet.tag, body });
  }
  if (!packet || !CIPHERTEXTS.includes(packet.tag)) throw damaged(`${WHAT} lacks its encrypted content`);
  if (packet.tag === PACKET.unprotected)
    throw new ExpandError('UNSUPPORTED', `${WHAT} has no integrity check, so it is not decrypted; ask for a new copy`);
  return { wrapped, ciphertext: packet };
}

/** @param open gives the message's packets from their start, once for each key that is tried */
export async function decryptMessage(open: () => Promise<ByteReader>, context: Context): Promise<Plaintext> {
  // A cut shows without any key, so it is not mistaken for a wrong password.
  const reader = await open();
  const { wrapped, ciphertext } = await openCiphertext(reader, context);
  await skip(ciphertext);
  const fault = await expectEnd(reader, context.work).then(() => undefined, faultOf);
  const attempts = new Attempts(context);
  const keys = new SessionKeys(context, attempts);
  for await (const { key, password, isProven } of keys.from(wrapped)) {
    await attempts.charge(DECIPHER_WORK);
    let held: RandomAccess;
    try {
      const { ciphertext: again } = await openCiphertext(await open(), context);
      held = await context.sourceOf(decipher(again, key, context)).seekable();
    } catch (error) {
      if (isProven || !(error instanceof FailedCheck)) throw error;
      continue;
    }
    attempts.succeed(key.data, password);
    const [tag, isSigned] = await held.read(0, 2);
    return { packet: { tag, isSigned: isSigned > 0, body: readRange(held, 2, held.size) }, fault, close: held.close };
  }
  if (keys.problem) throw keys.problem;
  if (wrapped.every(({ tag }) => tag === PACKET.keyForRecipient)) throw noKeyFits(WHAT);
  throw new ExpandError(
    'ENCRYPTED',
    `${WHAT} is encrypted and no password fits, or it has been changed; give the right one in the passwords option`,
  );
}
