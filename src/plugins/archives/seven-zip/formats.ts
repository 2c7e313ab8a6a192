import { hasAt } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';

const ISO_DESCRIPTORS = 32 * KIB;
const ISO_SECTOR_BYTES = 2 * KIB;

interface Format {
  /** 7-Zip's name for it. */
  name: string;
  type: string;
  matches(contents: Buffer, isText: boolean): boolean;
}

function hasDescriptor(contents: Buffer, ...identifiers: string[]): boolean {
  if (!hasAt(contents, ISO_DESCRIPTORS + 1, 'CD001\x01') && !hasAt(contents, ISO_DESCRIPTORS + 1, 'BEA01\x01'))
    return false;
  for (let at = ISO_DESCRIPTORS + 1; at < contents.length; at += ISO_SECTOR_BYTES) {
    if (identifiers.some((identifier) => hasAt(contents, at, identifier))) return true;
  }
  return false;
}

function isCpio(contents: Buffer, isText: boolean): boolean {
  // A header that is cut short has not reached the NUL after its name.
  if (hasAt(contents, 0, '07070'))
    return (!isText || contents.length < 128) && /^07070[127][0-9a-f]{0,70}$/i.test(contents.toString('latin1', 0, 76));
  const isLittle = hasAt(contents, 0, '\xc7\x71');
  if (contents.length < 28 || !(isLittle || hasAt(contents, 0, '\x71\xc7'))) return false;
  // Two bytes are little to go by, so the first name must end where the header says.
  const nameEnd = 26 + (isLittle ? contents.readUInt16LE(20) : contents.readUInt16BE(20)) - 1;
  return nameEnd > 26 && contents.indexOf(0, 26) === nameEnd;
}

function isAr(contents: Buffer): boolean {
  // A Debian package is an ar, and stays whole as other packages do.
  if (!hasAt(contents, 0, '!<arch>\n') || hasAt(contents, 8, 'debian-binary')) return false;
  return contents.length < 68 ? !contents.includes('\n', 8) : hasAt(contents, 66, '`\n');
}

export const FORMATS: readonly Format[] = [
  { name: '7z', type: 'application/x-7z-compressed', matches: (contents) => hasAt(contents, 0, '7z\xbc\xaf\x27\x1c') },
  { name: 'rar', type: 'application/vnd.rar', matches: (contents) => hasAt(contents, 0, 'Rar!\x1a\x07\0') },
  { name: 'rar5', type: 'application/vnd.rar', matches: (contents) => hasAt(contents, 0, 'Rar!\x1a\x07\x01') },
  {
    name: 'cab',
    type: 'application/vnd.ms-cab-compressed',
    matches: (contents, isText) => !isText && hasAt(contents, 0, 'MSCF'),
  },
  // On a disc that has both, ISO 9660 may list only a note that UDF is needed.
  {
    name: 'udf',
    type: 'application/x-iso9660-image',
    matches: (contents) => hasDescriptor(contents, 'NSR02', 'NSR03'),
  },
  { name: 'iso', type: 'application/x-iso9660-image', matches: (contents) => hasDescriptor(contents, 'CD001') },
  { name: 'cpio', type: 'application/x-cpio', matches: isCpio },
  { name: 'ar', type: 'application/x-archive', matches: isAr },
];

/** A file that 7-Zip's `-v` has cut into pieces. Only the first has a signature. */
export function isNumberedPiece(filename: string | undefined): boolean {
  return filename !== undefined && /\.7z\.\d{3}$/i.test(filename.slice(-7));
}
