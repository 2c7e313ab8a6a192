import { ExpandError } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';

/** V8's bound, which is the lowest among the runtimes. */
export const LONGEST_STRING = 2 ** 29 - 24;
const BATCH_PIECES = 1024;
const BATCH_LENGTH = 128 * KIB;

/** Joins any number of pieces in linear time and space. Throws `LIMIT` for a text that no string can hold. */
export class StringBuilder {
  length = 0;
  #text = '';
  /** Joined in batches, since `+=` keeps a node of 32 bytes for each piece. */
  #batch: string[] = [];

  add(piece: string): void {
    this.length += piece.length;
    if (this.length > LONGEST_STRING)
      throw new ExpandError('LIMIT', 'a text is too long for a string; read its part as bytes or as a stream');
    if (this.#batch.push(piece) >= BATCH_PIECES || this.length - this.#text.length >= BATCH_LENGTH) this.toString();
  }

  toString(): string {
    this.#text += this.#batch.join('');
    this.#batch = [];
    return this.#text;
  }
}
