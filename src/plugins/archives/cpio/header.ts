import { hasAt } from '../../../io/bytes.js';

export const LONGEST_HEADER = 110;

export interface CpioHeader {
  /** Its own length, without the name. */
  length: number;
  /** The name and the data are each padded to a multiple of this. */
  alignment: number;
  /** What the hard links to one file have in common. */
  identity: string;
  mode: number;
  links: number;
  seconds: number;
  nameBytes: number;
  size: number;
  /** The sum of the data's bytes, in the one variant that has it. */
  sum?: number;
}

function parseNew(bytes: Buffer): CpioHeader | undefined {
  const text = bytes.toString('latin1', 0, 110);
  if (!/^[0-9a-f]{110}$/i.test(text)) return undefined;
  const field = (index: number): number => Number.parseInt(text.slice(6 + index * 8, 14 + index * 8), 16);
  return {
    length: 110,
    alignment: 4,
    identity: `${field(7)} ${field(8)} ${field(0)}`,
    mode: field(1),
    links: field(4),
    seconds: field(5),
    size: field(6),
    nameBytes: field(11),
    sum: text[5] === '2' ? field(12) : undefined,
  };
}

function parsePortable(bytes: Buffer): CpioHeader | undefined {
  const text = bytes.toString('latin1', 0, 76);
  if (!/^[0-7]{76}$/.test(text)) return undefined;
  const field = (start: number, end: number): number => Number.parseInt(text.slice(start, end), 8);
  return {
    length: 76,
    alignment: 1,
    identity: text.slice(6, 18),
    mode: field(18, 24),
    links: field(36, 42),
    seconds: field(48, 59),
    nameBytes: field(59, 65),
    size: field(65, 76),
  };
}

function parseBinary(bytes: Buffer, isLittle: boolean): CpioHeader | undefined {
  if (bytes.length < 26) return undefined;
  const word = (at: number): number => (isLittle ? bytes.readUInt16LE(at) : bytes.readUInt16BE(at));
  // The high word comes first in either byte order.
  const long = (at: number): number => word(at) * 65536 + word(at + 2);
  return {
    length: 26,
    alignment: 2,
    identity: `${word(2)} ${word(4)}`,
    mode: word(6),
    links: word(12),
    seconds: long(16),
    nameBytes: word(20),
    size: long(22),
  };
}

/** A header in any of the variants of cpio(5): newc, crc, odc and binary. */
export function parseHeader(bytes: Buffer): CpioHeader | undefined {
  if (hasAt(bytes, 0, '070701') || hasAt(bytes, 0, '070702')) return parseNew(bytes);
  if (hasAt(bytes, 0, '070707')) return parsePortable(bytes);
  const isLittle = hasAt(bytes, 0, '\xc7\x71');
  return isLittle || hasAt(bytes, 0, '\x71\xc7') ? parseBinary(bytes, isLittle) : undefined;
}
