import type { FileHandle } from '#platform/files';
import { EMPTY } from './bytes.js';
import { KIB } from './limits.js';

const BLOCK_BYTES = 256 * KIB;

/** Bytes that can be read in any order. */
export interface RandomAccess {
  readonly size: number;
  /** `length` bytes from `position`, or as many as there are. They must not be written to. */
  read(position: number, length: number): Promise<Buffer>;
  /** Releases the file behind it. During a walk the engine does so too. */
  close(): Promise<void>;
}

export function memoryAccess(bytes: Buffer): RandomAccess {
  return {
    size: bytes.length,
    read: async (position, length) => (position < 0 ? EMPTY : bytes.subarray(position, position + length)),
    close: async () => {},
  };
}

/** Reads in blocks and keeps the last, since formats ask for many small neighbouring records. */
function blockAccess(size: number, load: RandomAccess['read'], close: RandomAccess['close']): RandomAccess {
  let cached = { start: 0, bytes: EMPTY };
  return {
    size,
    close,
    async read(position, wanted) {
      const length = Math.min(wanted, size - position);
      if (position < 0 || !(length > 0)) return EMPTY;
      let block = cached;
      if (position < block.start || position + length > block.start + block.bytes.length) {
        const bytes = await load(position, Math.min(Math.max(length, BLOCK_BYTES), size - position));
        block = cached = { start: position, bytes };
      }
      return block.bytes.subarray(position - block.start, position - block.start + length);
    },
  };
}

export function fileAccess(file: FileHandle, size: number, close = () => file.close()): RandomAccess {
  async function load(position: number, length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(length);
    let filled = 0;
    while (filled < length) {
      const { bytesRead } = await file.read(bytes, filled, length - filled, position + filled);
      if (bytesRead === 0) break;
      filled += bytesRead;
    }
    return bytes.subarray(0, filled);
  }
  return blockAccess(size, load, close);
}

export function blobAccess(blob: Blob): RandomAccess {
  return blockAccess(
    blob.size,
    async (position, length) => Buffer.from(await blob.slice(position, position + length).arrayBuffer()),
    async () => {},
  );
}

/** Streams `length` bytes from `start`, or as many as there are. */
export async function* readRange(access: RandomAccess, start: number, length: number): AsyncGenerator<Buffer> {
  for (let done = 0; done < length; ) {
    const chunk = await access.read(start + done, Math.min(BLOCK_BYTES, length - done));
    if (chunk.length === 0) return;
    done += chunk.length;
    yield chunk;
  }
}
