import { hasAt } from '../../io/bytes.js';

export function beginsGzip(bytes: Buffer): boolean {
  return hasAt(bytes, 0, '\x1f\x8b');
}
