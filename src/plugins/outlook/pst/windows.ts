import { BoundedMap } from '../../../io/bounded-map.js';
import { KIB } from '../../../io/limits.js';
import type { RandomAccess } from '../../../io/random-access.js';

const WINDOW_BYTES = 128 * KIB;
const KEPT_WINDOWS = 8;

/** The blocks of one message lie close together but in no order, so whole windows of the file are read and a few kept. */
export function windowed(access: RandomAccess): RandomAccess {
  /** By number, the least recently used first. */
  const windows = new BoundedMap<number, Buffer>(KEPT_WINDOWS);
  async function read(position: number, length: number): Promise<Buffer> {
    const number = Math.floor(position / WINDOW_BYTES);
    const window = windows.get(number) ?? (await access.read(number * WINDOW_BYTES, WINDOW_BYTES));
    windows.delete(number);
    windows.set(number, window);
    const start = position % WINDOW_BYTES;
    const bytes = window.subarray(start, start + length);
    if (bytes.length === length || bytes.length === 0 || window.length < WINDOW_BYTES) return bytes;
    return Buffer.concat([bytes, await read(position + bytes.length, length - bytes.length)]);
  }
  return { ...access, read };
}
