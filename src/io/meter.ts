import { SLICE_BYTES } from './backings/backing.js';
import { KIB } from './limits.js';

const PAGE_BYTES = 4 * KIB;

/** How much of a feed its readers have asked for. It sees no backing, so every kind of input measures alike. */
export class Meter {
  #streamed = 0;
  #isHeld = false;
  #pages: Uint8Array | undefined;
  #pagesRead = 0;

  /** Bytes, each counted once. Memory is handed over by the slice, so a stream's small chunks count by the slice too. */
  get consumed(): number {
    return Math.max(Math.ceil(this.#streamed / SLICE_BYTES) * SLICE_BYTES, this.#pagesRead * PAGE_BYTES);
  }

  /** Whether even a stream could still be read again from its start. */
  get canRewind(): boolean {
    return this.#isHeld || this.#streamed <= SLICE_BYTES;
  }

  streamedTo(position: number): void {
    this.#streamed = Math.max(this.#streamed, position);
  }

  /** All the bytes are now in memory or in a file. */
  held(): void {
    this.#isHeld = true;
  }

  readAt(position: number, length: number, size: number): void {
    this.#pages ??= new Uint8Array(Math.ceil(size / PAGE_BYTES));
    const end = Math.min(position + length, size);
    for (let page = Math.max(0, Math.floor(position / PAGE_BYTES)); page * PAGE_BYTES < end; page++) {
      this.#pagesRead += 1 - this.#pages[page];
      this.#pages[page] = 1;
    }
  }
}
