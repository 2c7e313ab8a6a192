import type * as OnNode from '../node/files.js';
import { refuseDisk } from './stand-ins/refusal.js';

export const basename: typeof OnNode.basename = refuseDisk;
export const open: typeof OnNode.open = refuseDisk;
export const pathOf: typeof OnNode.pathOf = refuseDisk;

const PIECE_BYTES = 4 << 20;

export interface FileHandle {
  appendFile(bytes: Uint8Array): Promise<void>;
  /** It may read fewer bytes than there are. */
  read(target: Uint8Array, offset: number, length: number, position: number): Promise<{ bytesRead: number }>;
  close(): Promise<void>;
}

/** Its full pieces are blobs, which a browser moves to its disk when memory runs short. */
class TemporaryFile implements FileHandle {
  #pieces: Blob[] = [];
  readonly #last = new Uint8Array(PIECE_BYTES);
  #filled = 0;

  async appendFile(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; ) {
      const fitting = bytes.subarray(at, at + PIECE_BYTES - this.#filled);
      this.#last.set(fitting, this.#filled);
      this.#filled += fitting.length;
      at += fitting.length;
      if (this.#filled < PIECE_BYTES) return;
      this.#pieces.push(new Blob([this.#last]));
      this.#filled = 0;
    }
  }

  async read(target: Uint8Array, offset: number, length: number, position: number): Promise<{ bytesRead: number }> {
    const piece = this.#pieces[Math.floor(position / PIECE_BYTES)];
    const start = position - (piece ? position - (position % PIECE_BYTES) : this.#pieces.length * PIECE_BYTES);
    const bytes = piece
      ? new Uint8Array(await piece.slice(start, start + length).arrayBuffer())
      : this.#last.subarray(start, Math.min(start + length, this.#filled));
    target.set(bytes, offset);
    return { bytesRead: bytes.length };
  }

  async close(): Promise<void> {
    this.#pieces = [];
    this.#filled = 0;
  }
}

export async function openTemporaryFile(): Promise<FileHandle> {
  return new TemporaryFile();
}
