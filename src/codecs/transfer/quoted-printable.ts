import { CR, EMPTY, join, LF, SPACE, TAB, viewOf } from '../../io/bytes.js';
import { hexValue } from '../hex.js';
import { LOOKAHEAD_BYTES, type TransferDecoder } from './transfer-decoder.js';

const EQUALS = 0x3d;
const HEX = Int8Array.from({ length: 256 }, (_, byte) => hexValue(byte));

/** The exclusive or makes such a byte zero, and only a zero then borrows from its top bit. */
function hasEquals(word: number): boolean {
  const marked = word ^ 0x3d3d3d3d;
  return (((marked - 0x01010101) | 0) & ~marked & 0x80808080) !== 0;
}

/** Where the text goes on if the equals sign before `from` is a soft line break, else -1. */
function afterSoftBreak(input: Buffer, from: number): number {
  const limit = Math.min(input.length, from + LOOKAHEAD_BYTES - 4);
  let at = from;
  while (at < limit && (input[at] === SPACE || input[at] === TAB)) at++;
  if (at === input.length) return at;
  if (input[at] === LF) return at + 1;
  if (input[at] !== CR) return -1;
  if (input[at + 1] === LF) return at + 2;
  return input[at + 1] === CR && input[at + 2] === LF ? at + 3 : at + 1;
}

/**
 * RFC 2045, section 6.7, as senders write it: hex in lower case, blanks after a soft break, and equals signs that
 * escape nothing, which stay.
 */
export class QuotedPrintableDecoder implements TransferDecoder {
  #held = EMPTY;

  decode(chunk: Buffer, isLast: boolean): Buffer {
    const input = join(this.#held, chunk);
    const end = isLast ? input.length : input.length - LOOKAHEAD_BYTES;
    const output = Buffer.allocUnsafe(input.length);
    let length = 0;
    let at = 0;
    const [from, to] = [viewOf(input), viewOf(output)];
    while (at < end) {
      // Four bytes at a time, for as long as none is an equals sign.
      for (; at + 4 < end; at += 4, length += 4) {
        const word = from.getInt32(at, true);
        if (hasEquals(word)) break;
        to.setInt32(length, word, true);
      }
      while (at + 1 < end && input[at] !== EQUALS) output[length++] = input[at++];
      const byte = input[at++];
      if (byte !== EQUALS) {
        output[length++] = byte;
        continue;
      }
      const value = at + 1 < input.length ? (HEX[input[at]] << 4) | HEX[input[at + 1]] : -1;
      if (value >= 0) {
        output[length++] = value;
        at += 2;
        continue;
      }
      const next = afterSoftBreak(input, at);
      if (next < 0) output[length++] = EQUALS;
      else at = next;
    }
    this.#held = input.subarray(at);
    return output.subarray(0, length);
  }
}
