import { CR, EMPTY, join, LF, SPACE, TAB } from '../../io/bytes.js';
import { LOOKAHEAD_BYTES, type TransferDecoder } from './transfer-decoder.js';

const EQUALS = 0x3d;
const HEX = Int8Array.from({ length: 256 }, (_, byte) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(byte).toLowerCase()),
);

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
    while (at < end) {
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
