import { hasAt } from '../../../io/bytes.js';

export const LONGEST_HEADER = 110;

export interface CpioHeader {
  /** Its own length, without the name. */
  length: number;
  /** The name and the data are each padded to a multiple of this. */
  alignment: number;
  /** What the hard links to one file have in common, in the variants that store its data only once. */
  linkId?: string;
  mode: number;
  seconds: number;
  nameBytes: number;
  size: number;
  /** The sum of the data's bytes, in the one variant that has it. */
  sum?: number;
}

function parseNew(bytes: Buffer): CpioHeader | undefined {
  const text = bytes.toString('latin1', 0, 110);
  if (!/^[0-9a-f]{110}$/i.test(text)) return undefined;
  const fields = (text.slice(6).match(/.{8}/g) ?? []).map((field) => Number.parseInt(field, 16));
  const [inode, mode, _user, _group, links, seconds, size, major, minor, _rmajor, _rminor, nameBytes, check] = fields;
  const linkId = links > 1 ? `${major} ${minor} ${inode}` : undefined;
  const sum = text[5] === '2' ? check : undefined;
  return { length: 110, alignment: 4, linkId, mode, seconds, nameBytes, size, sum };
}

function parsePortable(bytes: Buffer): CpioHeader | undefined {
  const text = bytes.toString('latin1', 0, 76);
  if (!/^[0-7]{76}$/.test(text)) return undefined;
  const field = (start: number, end: number): number => Number.parseInt(text.slice(start, end), 8);
  const [mode, seconds, nameBytes, size] = [field(18, 24), field(48, 59), field(59, 65), field(65, 76)];
  return { length: 76, alignment: 1, mode, seconds, nameBytes, size };
}

function parseBinary(bytes: Buffer, isLittle: boolean): CpioHeader | undefined {
  if (bytes.length < 26) return undefined;
  const word = (at: number): number => (isLittle ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at));
  // The high word comes first in either byte order.
  const long = (at: number): number => word(at) * 65536 + word(at + 2);
  return { length: 26, alignment: 2, mode: word(6), seconds: long(16), nameBytes: word(20), size: long(22) };
}

/** A header in any of the variants of cpio(5): newc, crc, odc and binary. */
export function parseHeader(bytes: Buffer): CpioHeader | undefined {
  if (hasAt(bytes, 0, '070701') || hasAt(bytes, 0, '070702')) return parseNew(bytes);
  if (hasAt(bytes, 0, '070707')) return parsePortable(bytes);
  const isLittle = hasAt(bytes, 0, '\xc7\x71');
  return isLittle || hasAt(bytes, 0, '\x71\xc7') ? parseBinary(bytes, isLittle) : undefined;
}
