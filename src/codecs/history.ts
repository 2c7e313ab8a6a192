import { enforce, KIB } from '../io/limits.js';
import { type Allowance, spendOn } from './decoder-work.js';

/** How much a decoder writes before it hands over. */
export const STEP_BYTES = 256 * KIB;

/**
 * The output of an LZ77 decoder, with the past that its matches point into. It grows with what is written, so a size
 * that a file states allocates nothing.
 */
export class History {
  bytes: Uint8Array = new Uint8Array(0);
  /** Where the next byte goes. */
  end = 0;
  /** How far back a match may point. */
  readonly reach: number;
  readonly #allowance: Allowance;
  #flushed = 0;

  constructor(reach: number, allowance: Allowance) {
    this.reach = reach;
    this.#allowance = allowance;
  }

  get unflushed(): number {
    return this.end - this.#flushed;
  }

  /** Makes room to write `length` bytes. May move `bytes` and `end`. */
  reserve(length: number): void {
    if (this.end + length <= this.bytes.length) return;
    const needed = Math.min(this.end, this.reach);
    enforce(this.#allowance.limits, 'maxPartBytes', needed, "a decompressor's dictionary");
    const start = Math.min(this.#flushed, this.end - needed);
    const kept = this.end - start;
    // Room for half as much again keeps the cost of moving linear.
    if (kept * 1.5 + length <= this.bytes.length) this.bytes.copyWithin(0, start, this.end);
    else {
      const size = Math.min(kept * 3, Math.ceil(Math.max(kept, this.reach) * 1.5)) + length * 2;
      spendOn(this.#allowance.work, 'memoryByte', size);
      const grown = new Uint8Array(size);
      grown.set(this.bytes.subarray(start, this.end));
      this.bytes = grown;
    }
    this.end = kept;
    this.#flushed -= start;
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.end);
    this.end += bytes.length;
  }

  /** A copy of what has been written since the last call. */
  flush(): Buffer {
    const fresh = Buffer.from(this.bytes.subarray(this.#flushed, this.end));
    this.#flushed = this.end;
    return fresh;
  }
}

/** Repeats `length` bytes from `distance` back, at `end`. They may overlap what is being written. */
export function copyMatch(bytes: Uint8Array, end: number, distance: number, length: number): void {
  const start = end - distance;
  if (length < 48) {
    for (let index = 0; index < length; index++) bytes[end + index] = bytes[start + index];
    return;
  }
  for (let done = 0; done < length; ) {
    const step = Math.min(length - done, distance + done);
    bytes.copyWithin(end + done, start, start + step);
    done += step;
  }
}
