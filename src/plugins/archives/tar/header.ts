import { hasAt, SPACE, untilNul } from '../../../io/bytes.js';

export const BLOCK_BYTES = 512;

export interface TarHeader {
  name: Buffer;
  /** The type flag; `'0'` for a regular file. */
  kind: string;
  size: number;
  /** Whether every reader takes the size field for the same number. */
  hasPlainSize: boolean;
  seconds: number;
}

/** An octal or base-256 field; NaN if it is neither. */
export function readNumber(bytes: Buffer, start: number, length: number): number {
  const end = start + length;
  let at = start;
  let value = 0;
  if (bytes[at] & 0x80) {
    // Two's complement below the marking bit.
    const flip = bytes[at] & 0x40 ? 0xff : 0;
    for (value = (bytes[at++] ^ flip) & 0x3f; at < end; at++) value = value * 256 + (bytes[at] ^ flip);
    return flip ? -value - 1 : value;
  }
  while (at < end && (bytes[at] === SPACE || bytes[at] === 0)) at++;
  for (; at < end && bytes[at] >= 0x30 && bytes[at] <= 0x37; at++) value = value * 8 + bytes[at] - 0x30;
  return at === end || bytes[at] === SPACE || bytes[at] === 0 ? value : Number.NaN;
}

/** Whether a field is in base 256, or has one run of digits with no NUL before it. */
function isPlainNumber(bytes: Buffer, start: number, length: number): boolean {
  const end = start + length;
  let at = start;
  if (bytes[at] & 0x80) return true;
  while (at < end && bytes[at] === SPACE) at++;
  while (at < end && bytes[at] > SPACE) at++;
  while (at < end && bytes[at] <= SPACE) at++;
  return at === end;
}

export function hasUstarMagic(block: Buffer): boolean {
  return hasAt(block, 257, 'ustar\0') || hasAt(block, 257, 'ustar ');
}

export function hasValidChecksum(block: Buffer): boolean {
  const stated = block.length < BLOCK_BYTES ? 0 : readNumber(block, 148, 8);
  if (!(stated > 0)) return false;
  let sum = 8 * SPACE;
  let highBytes = 0;
  for (let at = 0; at < BLOCK_BYTES; at = at === 147 ? 156 : at + 1) {
    sum += block[at];
    highBytes += block[at] >> 7;
  }
  // Old Sun and NeXT tars summed signed bytes.
  return stated === sum || stated === sum - highBytes * 256;
}

/** A V7, ustar, star or GNU header; `undefined` if the block is none. */
export function parseHeader(block: Buffer): TarHeader | undefined {
  if (!hasValidChecksum(block)) return undefined;
  const size = readNumber(block, 124, 12);
  if (!Number.isSafeInteger(size) || size < 0) return undefined;
  let name = untilNul(block.subarray(0, 100));
  // GNU keeps times where ustar has its prefix, and star keeps them in the prefix's last 24 bytes.
  if (block[345] !== 0 && hasAt(block, 257, 'ustar\0')) {
    const prefix = untilNul(block.subarray(345, hasAt(block, 508, 'tar\0') ? 476 : 500));
    name = Buffer.concat([prefix, Buffer.from('/'), name]);
  }
  const kind = String.fromCharCode(block[156] || 0x30);
  return { name, kind, size, hasPlainSize: isPlainNumber(block, 124, 12), seconds: readNumber(block, 136, 12) };
}

export const endsInSlash = (name: Buffer): boolean => hasAt(name, name.length - 1, '/');

export function padded(size: number): number {
  return Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
}
