/** The packets that a message is made of (RFC 9580, section 5). */
export const PACKET = {
  keyForRecipient: 1,
  signature: 2,
  keyForPassword: 3,
  onePassSignature: 4,
  compressed: 8,
  unprotected: 9,
  marker: 10,
  literal: 11,
  protected: 18,
  /** GnuPG's own form of authenticated encryption. */
  aead: 20,
  padding: 21,
};
export const SESSION_KEYS = [PACKET.keyForRecipient, PACKET.keyForPassword];
export const CIPHERTEXTS = [PACKET.unprotected, PACKET.protected, PACKET.aead];
export const LONGEST_HEADER = 6;
export const WHAT = 'the OpenPGP message';

export interface Length {
  /** Of the body or of its next piece; `Infinity` if it runs to the end of the input. */
  length: number;
  /** Whether another piece follows, with a length of its own. */
  isPartial: boolean;
  /** Where the body starts. */
  end: number;
}

/** Section 4.2.1. `undefined` if the bytes end first. */
export function parseLength(bytes: Buffer, at: number): Length | undefined {
  const first = bytes[at];
  const end = at + (first === 255 ? 5 : first >= 192 && first < 224 ? 2 : 1);
  if (end > bytes.length) return undefined;
  if (first < 192) return { length: first, isPartial: false, end };
  if (first < 224) return { length: ((first - 192) << 8) + bytes[at + 1] + 192, isPartial: false, end };
  if (first < 255) return { length: 2 ** (first & 31), isPartial: true, end };
  return { length: bytes.readUInt32BE(at + 1), isPartial: false, end };
}

/** Section 4.2. `undefined` if the bytes end first or start no packet. */
export function parseHeader(bytes: Buffer, at: number): (Length & { tag: number }) | undefined {
  const first = bytes[at];
  if (!(first & 0x80)) return undefined;
  if (first & 0x40) {
    const length = parseLength(bytes, at + 1);
    return length && { tag: first & 0x3f, ...length };
  }
  const digits = [1, 2, 4, 0][first & 3];
  const end = at + 1 + digits;
  if (end > bytes.length) return undefined;
  const length = digits > 0 ? bytes.readUIntBE(at + 1, digits) : Number.POSITIVE_INFINITY;
  return { tag: (first >> 2) & 15, length, isPartial: false, end };
}
