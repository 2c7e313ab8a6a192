import { hasAt } from '../../io/bytes.js';

const ARMOR = /^\s{0,8}(?:-----BEGIN (?:PKCS7|CMS|PKCS #7 SIGNED DATA)-----\s{1,8})?(?=M[A-I][\w+/]{14})/;
/** Base64 of base64, with or without its `BEGIN` line, as gateways for signed invoices make it. */
const ARMOR_AGAIN = /^\s{0,8}(?=TU[E-l][\w+/]{13}|LS0tLS1CRUdJTi)/;
const OPENING_BYTES = 160;
/** Of base64. */
export const MOST_LAYERS = 2;
/** The start of the identifiers of PKCS #7 content, and of the content types that S/MIME added. */
const CONTENT_TYPES = ['\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07', '\x06\x0b\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01'];

/** Where the base64 starts, if that is how the data is stored. */
export function armorOf(contents: Buffer): number | undefined {
  // `M`, `T`, `L`, a dash or a blank: all else is turned away without making a string.
  if (!(contents[0] <= 0x20 || [0x4d, 0x54, 0x4c, 0x2d].includes(contents[0]))) return undefined;
  const text = contents.toString('latin1', 0, 80);
  return (ARMOR.exec(text) ?? ARMOR_AGAIN.exec(text))?.[0].length;
}

/** Whether content is a CMS ContentInfo: a sequence that starts with one of those identifiers. */
export function isContentInfo(contents: Buffer, layers = MOST_LAYERS): boolean {
  const armor = layers > 0 ? armorOf(contents) : undefined;
  if (armor !== undefined)
    return isContentInfo(Buffer.from(contents.toString('latin1', armor, armor + OPENING_BYTES), 'base64'), layers - 1);
  const start = 2 + (contents[1] > 0x80 ? contents[1] - 0x80 : 0);
  return contents[0] === 0x30 && CONTENT_TYPES.some((prefix) => hasAt(contents, start, prefix));
}
