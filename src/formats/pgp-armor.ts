import { ExpandError } from '../io/expand-error.js';
import type { Signature } from './part-info.js';

export const UNCHECKED_OPENPGP: Signature = { status: 'unchecked', problem: 'OpenPGP signatures are not checked' };

/** Enough for an armor's header lines and the first of its data. */
export const ARMOR_BYTES = 2048;
/** For patterns: white space, and the no-break spaces and byte order marks that web mailers put in its place. */
export const BLANK = String.raw`[\t-\r \x80-\xff]`;
/** The `BEGIN` line and the headers. Senders leave out the empty line after them, and gateways add more. */
export const ARMOR_HEAD = new RegExp(
  String.raw`^${BLANK}*-----BEGIN PGP MESSAGE-----[\t \x80-\xff]*[\r\n]${BLANK}*(?:[\w-]{1,40}:[^\r\n]*${BLANK}*)*`,
);
const DATA_BYTES = 256;
/** Word's styles come before the text, and take up to about 40 KiB. */
const HTML_BYTES = 64 * 1024;
const LINE_BREAK = /<(?:br|\/?(?:div|p|pre))\b[^>]*>?/gi;
const MARKUP = /<(head|style)\b.*?(?:<\/\1>|$)|<[^>]*>?/gis;
const LINE_OF_DATA = /^[A-Za-z0-9+/]{40}/m;
/** The packets that open an encrypted message: a session key for a key or a password, data under a password, a marker. */
const ENCRYPTED_PACKETS = [1, 3, 9, 10];
/** A signature, or compressed or literal data. */
const PLAIN_PACKETS = [2, 4, 8, 11];

/** Whether text opens with an encrypted OpenPGP message. The same armor also holds messages that are only signed. */
export function isEncryptedArmor(bytes: Buffer): boolean {
  const text = bytes[0] <= 0x2d || bytes[0] >= 0x80 ? bytes.toString('latin1', 0, ARMOR_BYTES) : '';
  const head = ARMOR_HEAD.exec(text)?.[0];
  if (!head) return false;
  const data = text.slice(head.length, head.length + DATA_BYTES);
  // RFC 9580, section 4.2: the two forms of a packet's first byte.
  const [first = 0] = Buffer.from(/^[A-Za-z0-9+/]{4}/.exec(data)?.[0] ?? '', 'base64');
  const tag = first < 0x80 ? 0 : first & 0x40 ? first & 0x3f : (first >> 2) & 0x0f;
  // Armor that has been mangled on its way is no text either.
  return ENCRYPTED_PACKETS.includes(tag) || (!PLAIN_PACKETS.includes(tag) && LINE_OF_DATA.test(data));
}

/** Whether the text that HTML shows opens with an encrypted message, as when a web mailer has sent one. */
export function isArmorInHtml(bytes: Buffer): boolean {
  const opening = bytes.subarray(0, HTML_BYTES);
  if (!opening.includes('-----BEGIN')) return false;
  const text = opening.toString('latin1').replace(LINE_BREAK, '\n').replace(MARKUP, '').replaceAll('&nbsp;', ' ');
  return isEncryptedArmor(Buffer.from(text.trimStart(), 'latin1'));
}

export function encrypted(what: string): ExpandError {
  return new ExpandError('ENCRYPTED', `${what} is encrypted; give the recipient's key in the keys option`);
}
