import { hasAt } from '../../io/bytes.js';

export function beginsLz4Frame(bytes: Buffer): boolean {
  return hasAt(bytes, 0, '\x04\x22\x4d\x18');
}

export function beginsLegacyFrame(bytes: Buffer): boolean {
  return hasAt(bytes, 0, '\x02\x21\x4c\x18');
}

export function beginsLz4(bytes: Buffer): boolean {
  return beginsLz4Frame(bytes) || beginsLegacyFrame(bytes);
}
