import { hasAt } from '../../../io/bytes.js';

const ARMOR = /^\s{0,8}(?:-----BEGIN (?:PKCS7|CMS|PKCS #7 SIGNED DATA)-----\s{1,8})?(?=M[A-I][\w+/]{14})/;
/** The start of the identifiers of PKCS #7 content, and of the content types that S/MIME added. */
const CONTENT_TYPES = ['\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07', '\x06\x0b\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01'];

/** Where the base64 starts, if that is how the data is stored. */
export function armorOf(contents: Buffer): number | undefined {
  // `M`, a dash or a blank: all else is turned away without making a string.
  const mayBe = contents[0] === 0x4d || contents[0] === 0x2d || contents[0] <= 0x20;
  return mayBe ? ARMOR.exec(contents.toString('latin1', 0, 80))?.[0].length : undefined;
}

/** Whether content is a CMS ContentInfo: a sequence that starts with one of those identifiers. */
export function isContentInfo(contents: Buffer): boolean {
  const armor = armorOf(contents);
  const bytes = armor === undefined ? contents : Buffer.from(contents.toString('latin1', armor, armor + 48), 'base64');
  const start = 2 + (bytes[1] > 0x80 ? bytes[1] - 0x80 : 0);
  return bytes[0] === 0x30 && CONTENT_TYPES.some((prefix) => hasAt(bytes, start, prefix));
}
