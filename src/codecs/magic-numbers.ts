// The signatures of archives and compressors that several readers look for, each a string of byte values.
import { hasAt } from '../io/bytes.js';

/** PKWARE's APPNOTE, section 4.3. */
export const ZIP = {
  local: 'PK\x03\x04',
  central: 'PK\x01\x02',
  descriptor: 'PK\x07\x08',
  end: 'PK\x05\x06',
  end64: 'PK\x06\x06',
  locator64: 'PK\x06\x07',
  /** What all of them start with. */
  prefix: 'PK',
} as const;
export const SEVEN_ZIP = '7z\xbc\xaf\x27\x1c';
export const RAR = 'Rar!\x1a\x07';
export const CABINET = 'MSCF';
export const AR = '!<arch>\n';
export const GZIP = '\x1f\x8b';
export const XZ = '\xfd7zXZ\0';
export const ZSTD = '\x28\xb5\x2f\xfd';
export const LZ4 = '\x04\x22\x4d\x18';
export const LEGACY_LZ4 = '\x02\x21\x4c\x18';

/** zstd and LZ4 have the same ones (RFC 8878, section 3.1.2). */
export function beginsSkippableFrame(bytes: Buffer): boolean {
  return bytes[0] >> 4 === 5 && hasAt(bytes, 1, '\x2a\x4d\x18');
}
