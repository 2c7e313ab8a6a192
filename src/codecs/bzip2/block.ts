import { STEP_BYTES } from '../history.js';

const LONGEST_RUN = 255;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let value = byte << 24;
  for (let bit = 0; bit < 8; bit++) value = (value << 1) ^ (value < 0 ? 0x04c11db7 : 0);
  return value;
});

/** Undoes a block's Burrows-Wheeler transform and its first run-length stage. One serves all the blocks of a stream. */
export class Block {
  /** The last column of the sorted rotations, for `SymbolReader` to fill. */
  readonly column: Uint8Array;
  /** For each row: the next row times 256, plus its byte. */
  readonly #links: Int32Array;
  #row = 0;
  #left = 0;
  #previous = -1;
  #repeats = 0;
  #crc = -1;

  constructor(capacity: number) {
    this.column = new Uint8Array(capacity);
    this.#links = new Int32Array(capacity);
  }

  get isDone(): boolean {
    return this.#left === 0;
  }

  get checksum(): number {
    return ~this.#crc;
  }

  /** Takes the first `length` bytes of `column`, in which row `origin` is the text itself. Spoils `counts`. */
  start(length: number, counts: Int32Array, origin: number): void {
    for (let byte = 0, sum = 0; byte < 256; byte++) {
      sum += counts[byte];
      counts[byte] = sum - counts[byte];
    }
    const { column } = this;
    const links = this.#links;
    for (let row = 0; row < length; row++) links[counts[column[row]]++] = (row << 8) | column[row];
    this.#row = origin;
    this.#left = length;
    this.#previous = -1;
    this.#repeats = 0;
    this.#crc = -1;
  }

  /** The next step of output. A block of runs can come to 45 MB. */
  read(): Buffer {
    const links = this.#links;
    let left = this.#left;
    const end = Math.min(STEP_BYTES, left * 4);
    const output = Buffer.allocUnsafe(end + LONGEST_RUN);
    let row = this.#row;
    let previous = this.#previous;
    let repeats = this.#repeats;
    let crc = this.#crc;
    let length = 0;
    for (; left > 0 && length < end; left--) {
      const link = links[row];
      const byte = link & 255;
      row = link >> 8;
      if (repeats === 4) {
        for (let count = byte; count > 0; count--) {
          output[length++] = previous;
          crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ previous];
        }
        repeats = 0;
        previous = -1;
        continue;
      }
      repeats = byte === previous ? repeats + 1 : 1;
      previous = byte;
      output[length++] = byte;
      crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ byte];
    }
    this.#left = left;
    this.#row = row;
    this.#previous = previous;
    this.#repeats = repeats;
    this.#crc = crc;
    return output.subarray(0, length);
  }
}
