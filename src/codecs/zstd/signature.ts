import { hasAt } from '../../io/bytes.js';

export function beginsFrame(bytes: Buffer): boolean {
  return hasAt(bytes, 0, '\x28\xb5\x2f\xfd');
}

/** RFC 8878, section 3.1.2. LZ4 has the same frames. */
export function beginsSkippableFrame(bytes: Buffer): boolean {
  return bytes[0] >> 4 === 5 && hasAt(bytes, 1, '\x2a\x4d\x18');
}
