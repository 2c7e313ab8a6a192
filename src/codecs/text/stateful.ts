/** The 7-bit charsets that switch between character sets. Each is turned into the EUC form of the same sets. */

const ESCAPE = 0x1b;
const SHIFT_OUT = 0x0e;
const SHIFT_IN = 0x0f;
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
  if (bytes.includes('\x1b$B', first) || bytes.includes('\x1b$@', first)) return 'iso2022jp';
  return bytes.includes('\x1b$)C', first) ? 'iso2022kr' : undefined;
}

/** @param shifted the set that shift-out selects */
export function eucOfIso2022(bytes: Buffer, shifted: CharacterSet): Buffer {
  const euc = Buffer.allocUnsafe(bytes.length * 2);
  let length = 0;
  let set: CharacterSet = 'ascii';
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    const following = byte === ESCAPE ? bytes.toString('latin1', at + 1, at + 4) : '';
    const designation = following && DESIGNATIONS.find(([sequence]) => following.startsWith(sequence));
    if (designation) {
      set = designation[1];
      at += designation[0].length;
    } else if (byte === SHIFT_OUT) set = shifted;
    else if (byte === SHIFT_IN) set = 'ascii';
    else if (set === 'ascii' || !isGraphic(byte)) {
      // Each line starts in ASCII, though senders forget to say so.
      if (byte === 0x0a) set = 'ascii';
      euc[length++] = byte;
    } else {
      if (set !== 'pairs') euc[length++] = set === 'katakana' ? EUC_KATAKANA : EUC_SUPPLEMENT;
      euc[length++] = byte | 0x80;
      if (set !== 'katakana' && isGraphic(bytes[at + 1])) euc[length++] = bytes[++at] | 0x80;
    }
  }
  return euc.subarray(0, length);
}

/** RFC 1843: Chinese stands between `~{` and `~}`. */
export function eucOfHz(bytes: Buffer): Buffer {
  const raised = (pairs: string): string => pairs.replace(/./g, (low) => String.fromCharCode(low.charCodeAt(0) | 0x80));
  const text = bytes
    .toString('latin1')
    .replace(
      /~(?:\{((?:[!-}][!-~]){0,5000})(?:~\})?|\r?\n|(~))/g,
      (_, pairs = '', tilde = '') => tilde + raised(pairs),
    );
  return Buffer.from(text, 'latin1');
}

/** Without tables of ours. Where the runtime has none either, the bytes come back as they are. */
export function decodeIso2022Jp(bytes: Buffer): string {
  const stored = bytes.toString('latin1');
  try {
    // Pieces that were encoded apart meet as two escapes in a row, which the WHATWG decoder calls an error.
    return new TextDecoder('iso-2022-jp').decode(Buffer.from(stored.replaceAll('\x1b(B\x1b', '\x1b'), 'latin1'));
  } catch {
    return stored;
  }
}
