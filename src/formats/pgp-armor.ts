import { ExpandError } from '../io/expand-error.js';
import type { Signature } from './part-info.js';

export const UNCHECKED_OPENPGP: Signature = { status: 'unchecked', problem: 'OpenPGP signatures are not checked' };

/** Enough for an armor's header lines and the first of its data. */
export const ARMOR_BYTES = 512;
const ARMOR = /^\s*-----BEGIN PGP MESSAGE-----[ \t]*\r?\n(?:[\w-]+: [^\n]*\n)*\s*([A-Za-z0-9+/]{4})/;
/** The packets that open an encrypted message: a session key for a key or a password, data under a password, a marker. */
const ENCRYPTED_PACKETS = [1, 3, 9, 10];

/** Whether text opens with an encrypted OpenPGP message. The same armor also holds messages that are only signed. */
export function isEncryptedArmor(text: Buffer): boolean {
  const digits = text[0] <= 0x2d ? ARMOR.exec(text.toString('latin1', 0, ARMOR_BYTES))?.[1] : undefined;
  if (!digits) return false;
  // RFC 9580, section 4.2: the two forms of a packet's first byte.
  const [first] = Buffer.from(digits, 'base64');
  return first >= 0x80 && ENCRYPTED_PACKETS.includes(first & 0x40 ? first & 0x3f : (first >> 2) & 0x0f);
}

export function encrypted(what: string): ExpandError {
  return new ExpandError('ENCRYPTED', `${what} is encrypted; give the recipient's key in the keys option`);
}
