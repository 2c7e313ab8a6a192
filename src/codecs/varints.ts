import { damaged } from '../io/expand-error.js';

export const LONGEST_VARINT = 9;

/** Reads numbers of seven bits a byte, low bits first and in their shortest form, as xz and WebAssembly write them. */
export class Varints {
  readonly bytes: Uint8Array;
  at: number;
  readonly #problem: string;

  constructor(bytes: Uint8Array, at = 0, problem = 'a number is not valid') {
    this.bytes = bytes;
    this.at = at;
    this.#problem = problem;
  }

  next(): number {
    for (
      let value = 0, count = 0, scale = 1;
      count < LONGEST_VARINT && this.at < this.bytes.length;
      count++, scale *= 128
    ) {
      const byte = this.bytes[this.at++];
      value += (byte & 0x7f) * scale;
      if (byte === 0 && count > 0) break;
      if (byte < 0x80) return value;
    }
    throw damaged(this.#problem);
  }

  /** The bytes that follow their length. */
  vector(): Uint8Array {
    const length = this.next();
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }
}
