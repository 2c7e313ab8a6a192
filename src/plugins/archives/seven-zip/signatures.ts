import { AR, SEVEN_ZIP } from '../../../codecs/magic-numbers.js';
import { hasAt } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';

const SECTOR_BYTES = 512;
const ISO_DESCRIPTORS = 32 * KIB;
const ISO_SECTOR_BYTES = 2 * KIB;
const LONGEST_ARJ_HEADER = 2600;
const LONGEST_BOOT_CODE = 8 * KIB;
const PARTITIONS = [446, 462, 478, 494];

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

export function beginsAr(contents: Buffer): boolean {
  // A Debian package is an ar, and stays whole as other packages do.
  if (!hasAt(contents, 0, AR) || hasAt(contents, 8, 'debian-binary')) return false;
  return contents.length < 68 ? !contents.includes('\n', 8) : hasAt(contents, 66, '`\n');
}

export function hasDescriptor(contents: Buffer, ...identifiers: string[]): boolean {
  if (!hasAt(contents, ISO_DESCRIPTORS + 1, 'CD001\x01') && !hasAt(contents, ISO_DESCRIPTORS + 1, 'BEA01\x01'))
    return false;
  for (let at = ISO_DESCRIPTORS + 1; at < contents.length; at += ISO_SECTOR_BYTES) {
    if (identifiers.some((identifier) => hasAt(contents, at, identifier))) return true;
  }
  return false;
}

/** The first member's method, as in `-lh5-`, and a header level that exists, which no text has at that place. */
export function beginsLzh(contents: Buffer): boolean {
  return (
    contents[2] === 0x2d && contents[20] <= 3 && /^-(lh[\dd]|lz[s45]|pm[012])-$/.test(contents.toString('latin1', 2, 7))
  );
}

/** Two bytes, then a main header (type 2) whose two sizes fit each other. */
export function beginsArj(contents: Buffer): boolean {
  if (!hasAt(contents, 0, '\x60\xea') || contents[10] !== 2) return false;
  const size = contents.readUInt16LE(2);
  return contents[4] >= 30 && size >= contents[4] && size <= LONGEST_ARJ_HEADER;
}

/** Boot code is often saved alone, and holds no files. So a short image must have all the sectors that it states. */
function hasBootSector(contents: Buffer): boolean {
  if (!hasAt(contents, 510, '\x55\xaa')) return false;
  const sectors = contents.readUInt16LE(19);
  return contents.length > LONGEST_BOOT_CODE || (sectors > 0 && sectors * SECTOR_BYTES <= contents.length);
}

const isPowerOfTwo = (value: number): boolean => value > 0 && (value & (value - 1)) === 0;

/** A jump, then a sound BIOS parameter block: sector size, cluster size, reserved sectors, tables and medium. */
export function beginsFat(contents: Buffer): boolean {
  if (!hasBootSector(contents) || (contents[0] !== 0xeb && contents[0] !== 0xe9)) return false;
  return (
    [512, 1024, 2048, 4096].includes(contents.readUInt16LE(11)) &&
    isPowerOfTwo(contents[13]) &&
    contents.readUInt16LE(14) > 0 &&
    [1, 2].includes(contents[16]) &&
    contents[21] >= 0xf0
  );
}

export function beginsNtfs(contents: Buffer): boolean {
  return hasBootSector(contents) && hasAt(contents, 3, 'NTFS    \0');
}

/** A master boot record, which a GPT disk has too: four slots, each with a valid status, and one or more in use. */
export function beginsPartitionedDisk(contents: Buffer): boolean {
  if (!hasBootSector(contents) || PARTITIONS.some((at) => (contents[at] & 0x7f) !== 0)) return false;
  // A Linux kernel starts with a boot sector, whose last fields can pass for a slot.
  if (hasAt(contents, 514, 'HdrS')) return false;
  return PARTITIONS.some(
    (at) => contents[at + 4] !== 0 && contents.readUInt32LE(at + 8) > 0 && contents.readUInt32LE(at + 12) > 0,
  );
}

/** A VHD of fixed size is the disk itself, and shows what it is only in its last sector. */
export async function hasVhdFooter(access: RandomAccess): Promise<boolean> {
  return hasAt(await access.read(access.size - SECTOR_BYTES, 10), 0, 'conectix\0\0');
}

/** Where a 7z ends, by the place and size of its last header; `NaN` if this is not the start of one. */
export function statedSizeOf7z(start: Buffer): number {
  if (start.length < 32 || !hasAt(start, 0, SEVEN_ZIP)) return Number.NaN;
  return 32 + start.readUIntLE(12, 6) + start.readUIntLE(20, 6);
}
