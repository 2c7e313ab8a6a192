import { isUtf8 } from '#platform/bytes';
import { crc32 } from '../../codecs/checksums.js';
import { ZIP } from '../../codecs/magic-numbers.js';
import { hasAt, readFiletime, readUint64 } from '../../io/bytes.js';

// Layouts are those of PKWARE's APPNOTE, sections 4.3 to 4.6.

export const LOCAL_BYTES = 30;
export const CENTRAL_BYTES = 46;
export const FLAG = { encrypted: 1, hasDescriptor: 8, strongEncryption: 0x40, utf8: 0x800 };

/** The method that stands in for the true one, which is in an extra field. */
export const AES = 99;
export const IN_ZIP64 = 0xffffffff;
const EXTRA = { zip64: 0x0001, ntfs: 0x000a, unixTime: 0x5455, unicodePath: 0x7075, aes: 0x9901 };

export interface Member {
  name: Buffer;
  /** The name, if the record says how it is encoded. */
  statedName: string | undefined;
  flags: number;
  method: number;
  dosTime: number;
  dosDate: number;
  /** In milliseconds, if an extra field gives it. */
  exactTime: number | undefined;
  /** `undefined` where the record that held it is lost. */
  crc: number | undefined;
  size: number | undefined;
  packedSize: number;
  /** Of its local header. */
  offset: number;
  /** Unix mode in the high half, DOS attributes in the low. */
  attributes: number;
  aes: { version: number; strength: number } | undefined;
  /** The length of its name and extra field. */
  metadataBytes: number;
  /** Whether it is known from its local header alone. */
  isRescued: boolean;
}

function applyExtra(member: Member, id: number, field: Buffer): void {
  if (id === EXTRA.zip64) {
    let at = 0;
    for (const key of ['size', 'packedSize', 'offset'] as const) {
      if (member[key] !== IN_ZIP64 || at + 8 > field.length) continue;
      member[key] = readUint64(field, at);
      at += 8;
    }
  } else if (id === EXTRA.unixTime && field.length >= 5 && field[0] & 1) {
    member.exactTime ??= field.readUInt32LE(1) * 1000;
  } else if (id === EXTRA.ntfs && field.length >= 32 && field.readUInt16LE(4) === 1) {
    member.exactTime = readFiletime(field, 8);
  } else if (id === EXTRA.unicodePath && field.length > 5) {
    // The checksum shows whether a tool that knows nothing of this field has renamed the member since.
    if (field.readUInt32LE(1) === crc32(member.name) && isUtf8(field.subarray(5)))
      member.statedName = field.toString('utf8', 5);
  } else if (id === EXTRA.aes && field.length >= 7) {
    member.aes = { version: field.readUInt16LE(0), strength: field[4] };
    member.method = field.readUInt16LE(5);
  }
}

/** The fields from the flags on, which local and central records share; `at` is where the flags are. */
function parseShared(bytes: Buffer, at: number, nameStart: number, offset: number, attributes: number): Member {
  const flags = bytes.readUInt16LE(at);
  const extraStart = nameStart + bytes.readUInt16LE(at + 20);
  const extraEnd = extraStart + bytes.readUInt16LE(at + 22);
  const name = bytes.subarray(nameStart, extraStart);
  const member: Member = {
    name,
    statedName: flags & FLAG.utf8 && isUtf8(name) ? name.toString() : undefined,
    flags,
    method: bytes.readUInt16LE(at + 2),
    dosTime: bytes.readUInt16LE(at + 4),
    dosDate: bytes.readUInt16LE(at + 6),
    exactTime: undefined,
    crc: bytes.readUInt32LE(at + 8),
    packedSize: bytes.readUInt32LE(at + 12),
    size: bytes.readUInt32LE(at + 16),
    offset,
    attributes,
    aes: undefined,
    metadataBytes: extraEnd - nameStart,
    isRescued: false,
  };
  // Android's zipalign pads the extra field with bytes that make no record.
  for (let field = extraStart; field + 4 <= extraEnd; ) {
    const end = field + 4 + bytes.readUInt16LE(field + 2);
    applyExtra(member, bytes.readUInt16LE(field), bytes.subarray(field + 4, Math.min(end, extraEnd)));
    field = end;
  }
  return member;
}

export function centralLength(bytes: Buffer, at: number): number {
  return CENTRAL_BYTES + bytes.readUInt16LE(at + 28) + bytes.readUInt16LE(at + 30) + bytes.readUInt16LE(at + 32);
}

export function parseCentral(bytes: Buffer, at: number): Member {
  return parseShared(bytes, at + 8, at + CENTRAL_BYTES, bytes.readUInt32LE(at + 42), bytes.readUInt32LE(at + 38));
}

/** The volume of a split zip in which a member starts, from 0. */
export function centralDisk(bytes: Buffer, at: number): number {
  return bytes.readUInt16LE(at + 34);
}

export function isLocalAt(bytes: Buffer, at: number): boolean {
  return at + LOCAL_BYTES <= bytes.length && hasAt(bytes, at, ZIP.local);
}

export function localLength(bytes: Buffer, at = 0): number {
  return LOCAL_BYTES + bytes.readUInt16LE(at + 26) + bytes.readUInt16LE(at + 28);
}

export function localMethod(bytes: Buffer): number {
  return bytes.readUInt16LE(8);
}

export function localStatesNothing(bytes: Buffer): boolean {
  return !(bytes.readUInt16LE(6) & FLAG.hasDescriptor) && bytes.readUInt32LE(18) === 0;
}

/** Whether a local header is at `at` that says just what the directory does, and has no room to hide another. */
export function repeatsCentral(bytes: Buffer, at: number, { flags, method, packedSize, name }: Member): boolean {
  if (!isLocalAt(bytes, at) || bytes.readUInt16LE(at + 6) !== flags || bytes.readUInt16LE(at + 8) !== method)
    return false;
  if (bytes.readUInt32LE(at + 18) !== (flags & FLAG.hasDescriptor ? 0 : packedSize)) return false;
  if (bytes.readUInt16LE(at + 26) !== name.length || bytes.readUInt16LE(at + 28) > LOCAL_BYTES * 2) return false;
  for (let index = 0; index < name.length; index++) if (bytes[at + LOCAL_BYTES + index] !== name[index]) return false;
  return true;
}

export function parseLocal(bytes: Buffer, offset: number): Member {
  return { ...parseShared(bytes, 6, LOCAL_BYTES, offset, 0), isRescued: true };
}

/** A DOS time names no zone, so it is read as local time. */
export function modifiedOf({ exactTime, dosDate: date, dosTime: time }: Member): Date | undefined {
  if (exactTime !== undefined) return new Date(exactTime);
  if (date === 0) return undefined;
  return new Date(1980 + (date >> 9), ((date >> 5) & 15) - 1, date & 31, time >> 11, (time >> 5) & 63, (time & 31) * 2);
}
