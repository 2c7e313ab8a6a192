import { crc32 } from '../../../codecs/checksums.js';

/** CRC-32 without its two inversions. */
export function checksumOf(bytes: Buffer): number {
  return ~crc32(bytes, 0xffffffff) >>> 0;
}
