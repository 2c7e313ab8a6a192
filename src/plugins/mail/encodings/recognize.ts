import { crc16 } from '../../../codecs/checksums.js';
import { hasAt } from '../../../io/bytes.js';
import { KIB } from '../../../io/limits.js';
import { isLabelled } from '../../context.js';
import type { Clues } from '../../contract.js';
import { firstVisibleByte, hasBlock, LINE_END } from '../../text-blocks.js';

export const APPLE_SINGLE = '\0\x05\x16\0';
export const APPLE_DOUBLE = '\0\x05\x16\x07';
/** The ids of an AppleSingle's entries (RFC 1740, appendix A). */
export const ENTRY = { data: 1, resources: 2, name: 3, dates: 8 };
export const TABLE_START = 26;
export const ROW_BYTES = 12;
export const MACBINARY_BLOCK = 128;
/** As much as a recogniser is shown. */
const SAMPLE_BYTES = 64 * KIB;

const LINE_START = String.raw`(?<=^|[\r\n]|^\xef\xbb\xbf)`;
const BINHEX_NOTE = String.raw`\(This file must be converted(?:[^\r\n]{0,39}\S)?\s{1,200}:`;
const BINHEX_BY_NOTE = new RegExp(LINE_START + BINHEX_NOTE, 'g');
/** Up to the colon that opens the data. Under a label the note above it may be missing. */
export const BINHEX_OPENING = new RegExp(`${LINE_START}(?:${BINHEX_NOTE}|:(?=[!-9@-r]{63}[\r\n]))`, 'g');
/** Prose may start with "begin" too, so a full line of data must follow, or a short one and the end. */
export const UU_OPENING = new RegExp(
  String.raw`${LINE_START}begin(?: [0-7]{3,4} +\S[^\r\n]{0,900}${LINE_END}(?=M[ -\x60]{30,64}${LINE_END}|(?:[ -\x60]{0,64}${LINE_END}){1,3}end\b)|-base64 [0-7]{3,4} +\S[^\r\n]{0,900}${LINE_END}(?=[\w+/=]{4,400} {0,8}${LINE_END}))`,
  'g',
);

export function hasDataFork(contents: Buffer): boolean {
  if (!hasAt(contents, 0, APPLE_SINGLE)) return false;
  const end = contents.length < TABLE_START ? TABLE_START : TABLE_START + contents.readUInt16BE(24) * ROW_BYTES;
  // A table that is cut short is opened, so that it is flagged.
  if (end > contents.length) return true;
  for (let at = TABLE_START; at < end; at += ROW_BYTES) if (contents.readUInt32BE(at) === ENTRY.data) return true;
  return false;
}

export function hasSoundChecksum(header: Buffer): boolean {
  return crc16(header.subarray(0, 124)) === header.readUInt16BE(124);
}

/** The first version has neither a mark nor a checksum, and leaves the rest of its header empty. */
export function isFirstVersion(header: Buffer): boolean {
  return header.subarray(101, 126).every((byte) => byte === 0);
}

export const padded = (length: number): number => Math.ceil(length / MACBINARY_BLOCK) * MACBINARY_BLOCK;

export function isMacBinary(contents: Buffer, clues: Clues): boolean {
  const nameBytes = contents[1];
  if (contents[0] !== 0 || contents.length < MACBINARY_BLOCK || nameBytes < 1 || nameBytes > 63) return false;
  if (hasAt(contents, 102, 'mBIN')) return true;
  if (contents[74] !== 0 || contents[82] !== 0 || contents.subarray(2, 2 + nameBytes).includes(0)) return false;
  if (isLabelled(clues) || (!isFirstVersion(contents) && hasSoundChecksum(contents))) return true;
  // Without a sound checksum it takes a printable name, type and creator, and the versions or the size that fits.
  const text = contents.toString('latin1', 2, 2 + nameBytes) + contents.toString('latin1', 65, 73);
  if (!/^[ -\xff]+$/.test(text)) return false;
  if (!isFirstVersion(contents)) return contents[122] === 129 && contents[123] === 129;
  const size = MACBINARY_BLOCK + padded(contents.readUInt32BE(83)) + padded(contents.readUInt32BE(87));
  return contents.length < SAMPLE_BYTES ? padded(contents.length) === size : size >= SAMPLE_BYTES && size < 2 ** 24;
}

/** True for a mail's body, in which the mail plugin finds the encoded files itself. */
function isProse({ origin, filename, declaredType }: Clues): boolean {
  return Boolean(origin?.isBody) || (!filename && declaredType === 'text/plain');
}

export function isBinHex(contents: Buffer, clues: Clues): boolean {
  if (isLabelled(clues)) return hasBlock(contents, BINHEX_OPENING, true);
  return firstVisibleByte(contents) === 0x28 && !isProse(clues) && hasBlock(contents, BINHEX_BY_NOTE, false);
}

export function isUuencoded(contents: Buffer, clues: Clues): boolean {
  const isNamed = isLabelled(clues) || /\.uue$/i.test(clues.filename?.slice(-4) ?? '');
  return (isNamed || firstVisibleByte(contents) === 0x62) && !isProse(clues) && hasBlock(contents, UU_OPENING, isNamed);
}
