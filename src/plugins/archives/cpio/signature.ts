import { hasAt } from '../../../io/bytes.js';

export function beginsCpio(contents: Buffer, isText: boolean): boolean {
  // A header that is cut short has not reached the NUL after its name.
  if (hasAt(contents, 0, '07070'))
    return (!isText || contents.length < 128) && /^07070[127][0-9a-f]{0,70}$/i.test(contents.toString('latin1', 0, 76));
  const isLittle = hasAt(contents, 0, '\xc7\x71');
  if (contents.length < 28 || !(isLittle || hasAt(contents, 0, '\x71\xc7'))) return false;
  // Two bytes are little to go by, so the first name must end where the header says.
  const nameEnd = 26 + (isLittle ? contents.readUInt16LE(20) : contents.readUInt16BE(20)) - 1;
  return nameEnd > 26 && contents.indexOf(0, 26) === nameEnd;
}
