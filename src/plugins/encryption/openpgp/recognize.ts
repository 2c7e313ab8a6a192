import { withoutUtf16 } from '../../../codecs/text/plain-text.js';
import { isLabelled } from '../../context.js';
import type { Clues } from '../../contract.js';
import { firstVisibleByte, hasBlock } from '../../text-blocks.js';
import { CIPHERTEXTS, PACKET, parseHeader } from './header.js';

export const TYPE = 'application/pgp-encrypted';
/** It may be indented, but not quoted. */
export const BEGIN_LINE = /(?<![!-~][ \t]{0,3})-----BEGIN PGP MESSAGE-----[ \t\x80-\xff]{0,80}(?=[\r\n])/g;
const NAME = /\.(gpg|pgp|asc)$/i;
const DASH = 0x2d;
/** An ElGamal key of 16,384 bits makes the longest. */
const LONGEST_SESSION_KEY = 4200;
/** RSA, ElGamal, ECDH, X25519, X448 and the post-quantum pairs. */
const KEY_ALGORITHMS = [1, 2, 8, 16, 18, 20, 25, 26, 35, 36];
const LAST_CIPHER = 13;
/** So many session keys in a row are no accident. */
const CONVINCING_KEYS = 16;

function isSessionKey(tag: number, body: Buffer): boolean {
  const [version] = body;
  if (tag === PACKET.keyForRecipient) return version === 6 || (version >> 1 === 1 && KEY_ALGORITHMS.includes(body[9]));
  if (tag !== PACKET.keyForPassword) return false;
  return version === 5 || version === 6 || (version === 4 && body[1] <= LAST_CIPHER && body[2] <= 4);
}

/** The format has no magic number, so this looks for session keys before ciphertext, and asks less of a named file. */
function isEncrypted(contents: Buffer, isNamed: boolean): boolean {
  let keys = 0;
  for (let at = 0; keys < CONVINCING_KEYS; ) {
    const header = parseHeader(contents, at);
    if (!header) return keys > (isNamed ? 0 : 1);
    const { tag, length, end } = header;
    if (CIPHERTEXTS.includes(tag)) return keys > 0 || isNamed;
    if (length > LONGEST_SESSION_KEY) return keys > 0 && isNamed;
    if (isSessionKey(tag, contents.subarray(end, end + length))) keys++;
    else if (tag !== PACKET.marker || at > 0) return keys > 0 && isNamed;
    at = end + length;
  }
  return true;
}

/** Whether it starts as a message that is only signed, compressed or stored. That is too little without a name. */
function isUnencrypted(contents: Buffer): boolean {
  const header = parseHeader(contents, 0);
  const first = contents[header?.end ?? 0];
  if (header?.tag === PACKET.onePassSignature) return first === 3 || first === 6;
  if (header?.tag === PACKET.compressed) return first >= 1 && first <= 3;
  return header?.tag === PACKET.literal && 'btum'.includes(String.fromCharCode(first));
}

export function isBinaryMessage(contents: Buffer): boolean {
  return isEncrypted(contents, true) || isUnencrypted(contents);
}

export function holdsMessage(contents: Buffer): boolean {
  return isBinaryMessage(contents) || hasBlock(withoutUtf16(contents), BEGIN_LINE, true);
}

export function recognizeMessage(contents: Buffer, clues: Clues): string | undefined {
  // The label is also that of PGP/MIME's `Version: 1`, and keys are named `.pgp` too. They keep it, and stay leaves.
  if (isLabelled(clues)) return TYPE;
  // The mail plugin has typed these already, and typing them again would rename them.
  if (clues.origin?.isBody || clues.origin?.isLocked) return undefined;
  const isNamed = clues.declaredType === TYPE || NAME.test(clues.filename ?? '');
  if (!clues.isText && (isNamed ? isBinaryMessage(contents) : isEncrypted(contents, false))) return TYPE;
  if (!clues.isText || (!isNamed && firstVisibleByte(contents) !== DASH)) return undefined;
  return hasBlock(withoutUtf16(contents), BEGIN_LINE, isNamed) ? TYPE : undefined;
}
