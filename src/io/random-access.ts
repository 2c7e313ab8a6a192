import type { FileHandle } from '#platform/files';
import { EMPTY } from './bytes.js';
import { KIB } from './limits.js';

const BLOCK_BYTES = 256 * KIB;
const SMALL_BLOCK_BYTES = 16 * KIB;
const LARGEST_KEPT_BYTES = 4 * BLOCK_BYTES;
/** What a part's type is told from, and room for a header before it. */
const FIRST_CHUNK_BYTES = 68 * KIB;
const KEPT_BLOCKS = 4;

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

/**
 * Reads in blocks and keeps the last few, since formats ask for many small neighbouring records. Blocks grow while the
 * reading goes forward, so that a record out of order costs, and keeps, only a small one.
 */
function blockAccess(size: number, load: RandomAccess['read'], close: RandomAccess['close']): RandomAccess {
  const blocks: { start: number; end: number; bytes: Buffer }[] = [];
  return {
    size,
    close,
    async read(position, wanted) {
      const length = Math.min(wanted, size - position);
      if (position < 0 || !(length > 0)) return EMPTY;
      let block = blocks.findLast(({ start, end }) => position >= start && position + length <= end);
      if (!block) {
        const before = blocks.findLast(({ start, end }) => position >= start && position <= end + SMALL_BLOCK_BYTES);
        const ahead = before ? Math.min(before.bytes.length * 4, BLOCK_BYTES) : SMALL_BLOCK_BYTES;
        const bytes = await load(position, Math.min(Math.max(length, ahead), size - position));
        block = { start: position, end: position + bytes.length, bytes };
        if (before && blocks.includes(before)) blocks.splice(blocks.indexOf(before), 1);
        if (bytes.length <= LARGEST_KEPT_BYTES && blocks.push(block) > KEPT_BLOCKS) blocks.shift();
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

/** `size` bytes from `start`. Closing it leaves the whole open. */
export function rangeAccess(whole: RandomAccess, start: number, size: number): RandomAccess {
  return {
    size,
    read: async (position, length) =>
      position < 0 || position >= size ? EMPTY : whole.read(start + position, Math.min(length, size - position)),
    close: async () => {},
  };
}

/** Streams `length` bytes from `start`, or as many as there are. */
export async function* readRange(access: RandomAccess, start: number, length: number): AsyncGenerator<Buffer> {
  for (let done = 0; done < length; ) {
    const chunk = await access.read(
      start + done,
      Math.min(done === 0 ? FIRST_CHUNK_BYTES : BLOCK_BYTES, length - done),
    );
    if (chunk.length === 0) return;
    done += chunk.length;
    yield chunk;
  }
}
