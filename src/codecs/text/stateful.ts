/** The 7-bit charsets that switch between character sets. Each is turned into the EUC form of the same sets. */

import { CR, hasAt, LF } from '../../io/bytes.js';
import { PIECE_BYTES } from './pieces.js';

const ESCAPE = 0x1b;
const SHIFT_OUT = 0x0e;
const SHIFT_IN = 0x0f;
const [TILDE, OPEN, CLOSE] = Buffer.from('~{}');
const EUC_KATAKANA = 0x8e;
const EUC_SUPPLEMENT = 0x8f;

type CharacterSet = 'ascii' | 'pairs' | 'katakana' | 'supplement';

/** What follows the escape (RFC 1468, 1557 and 2237). The Korean one only announces what shift-out will mean. */
const DESIGNATIONS: [sequence: string, set: CharacterSet][] = [
  ['(B', 'ascii'],
  ['(J', 'ascii'],
  ['(H', 'ascii'],
  ['$B', 'pairs'],
  ['$@', 'pairs'],
  ['(I', 'katakana'],
  ['$(D', 'supplement'],
  ['$(O', 'pairs'],
  ['$(Q', 'pairs'],
  ['$)C', 'ascii'],
];

const isGraphic = (byte: number): boolean => byte > 0x20 && byte < 0x7f;

/** The charset that the escapes in some text show, if any. */
export function iso2022CharsetOf(bytes: Buffer): 'iso2022jp' | 'iso2022kr' | undefined {
  const first = bytes.indexOf(ESCAPE);
  if (first < 0) return undefined;
  const near = bytes.subarray(first, first + PIECE_BYTES);
  if (near.includes('\x1b$B') || near.includes('\x1b$@')) return 'iso2022jp';
  return near.includes('\x1b$)C') ? 'iso2022kr' : undefined;
}

const designationAt = (bytes: Buffer, at: number) => DESIGNATIONS.find(([sequence]) => hasAt(bytes, at, sequence));

/** @param shifted the set that shift-out selects */
export function* eucOfIso2022(bytes: Buffer, shifted: CharacterSet): Generator<Buffer> {
  let set: CharacterSet = 'ascii';
  for (let at = 0; at < bytes.length; ) {
    const end = Math.min(at + PIECE_BYTES, bytes.length);
    const euc = Buffer.allocUnsafe((end - at + 1) * 2);
    let length = 0;
    for (; at < end; at++) {
      const byte = bytes[at];
      const designation = byte === ESCAPE && designationAt(bytes, at + 1);
      if (designation) {
        set = designation[1];
        at += designation[0].length;
      } else if (byte === SHIFT_OUT) set = shifted;
      else if (byte === SHIFT_IN) set = 'ascii';
      else if (set === 'ascii' || !isGraphic(byte)) {
        // Each line starts in ASCII, though senders forget to say so.
        if (byte === LF) set = 'ascii';
        euc[length++] = byte;
      } else {
        if (set !== 'pairs') euc[length++] = set === 'katakana' ? EUC_KATAKANA : EUC_SUPPLEMENT;
        euc[length++] = byte | 0x80;
        if (set !== 'katakana' && isGraphic(bytes[at + 1])) euc[length++] = bytes[++at] | 0x80;
      }
    }
    yield euc.subarray(0, length);
  }
}

/** RFC 1843: Chinese stands between `~{` and `~}`, `~~` is a tilde, and a tilde joins its line to the next. */
export function* eucOfHz(bytes: Buffer): Generator<Buffer> {
  let isChinese = false;
  for (let at = 0; at < bytes.length; ) {
    const end = Math.min(at + PIECE_BYTES, bytes.length);
    const euc = Buffer.allocUnsafe(end - at + 1);
    let length = 0;
    for (; at < end; at++) {
      const byte = bytes[at];
      const next = bytes[at + 1];
      const wasChinese: boolean = isChinese;
      isChinese &&= byte !== TILDE && isGraphic(byte) && isGraphic(next);
      if (isChinese) {
        euc[length++] = byte | 0x80;
        euc[length++] = bytes[++at] | 0x80;
      } else if (byte !== TILDE) euc[length++] = byte;
      else if (next === OPEN || next === LF || (next === CLOSE && wasChinese)) isChinese = bytes[++at] === OPEN;
      else if (next === CR && bytes[at + 2] === LF) at += 2;
      else euc[length++] = next === TILDE ? bytes[++at] : byte;
    }
    yield euc.subarray(0, length);
  }
}
