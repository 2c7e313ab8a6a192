export const EMPTY: Buffer = Buffer.alloc(0);

export const TAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
const END_OF_DOS_FILE = 0x1a;

/** The same memory, as a Buffer. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The same memory, for reading and writing several bytes at a time. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Whether `bytes` holds `signature`, a string of byte values, at `offset`. */
export function hasAt(bytes: Uint8Array, offset: number, signature: string): boolean {
  if (offset < 0 || offset + signature.length > bytes.length) return false;
  for (let index = 0; index < signature.length; index++) {
    if (bytes[offset + index] !== signature.charCodeAt(index)) return false;
  }
  return true;
}

export function isWhiteSpace(byte: number): boolean {
  return byte === SPACE || byte === LF || byte === CR || byte === TAB;
}

/** What gateways, block devices and old systems put after a file: zeros, white space and the control-Z of DOS. */
export function isPadding(byte: number): boolean {
  return byte === 0 || byte === END_OF_DOS_FILE || isWhiteSpace(byte);
}

/** A little-endian 64-bit field. Past 2^53 it is inexact, and far beyond any file. */
export function readUint64(bytes: Buffer, offset: number): number {
  return bytes.readUInt32LE(offset) + bytes.readUInt32LE(offset + 4) * 2 ** 32;
}

/** A Windows FILETIME, in milliseconds since 1970. */
export function readFiletime(bytes: Buffer, offset: number): number {
  return Date.UTC(1601, 0) + Number(bytes.readBigUInt64LE(offset) / 10_000n);
}

/** The bytes before the first NUL. */
export function untilNul(bytes: Buffer): Buffer {
  const end = bytes.indexOf(0);
  return end < 0 ? bytes : bytes.subarray(0, end);
}

/** Whether `second` goes on in the same memory where `first` ends. */
export function adjoins(first: Buffer, second: Buffer): boolean {
  return first.buffer === second.buffer && first.byteOffset + first.length === second.byteOffset;
}

/** Two runs as one. Neighbours in the same memory are not copied. */
export function join(first: Buffer, second: Buffer): Buffer {
  if (first.length === 0) return second;
  if (second.length === 0) return first;
  if (adjoins(first, second)) return Buffer.from(first.buffer, first.byteOffset, first.length + second.length);
  return Buffer.concat([first, second]);
}
