import { KIB } from '../io/limits.js';
import { breathe, overdue } from '../io/pacing.js';

const ALPHABET = '!"#$%&\'()*+,-012345689@ABCDEFGHIJKLMNPQRSTUVXYZ[`abcdefhijklmpqr';
const DIGITS = Int8Array.from({ length: 256 }, (_, byte) => ALPHABET.indexOf(String.fromCharCode(byte)));
const RUN_MARK = 0x90;
const LONGEST_RUN = 254;
const OUTPUT_BYTES = 64 * KIB;

/**
 * Undoes the six-bit digits of BinHex 4 and then its runs (RFC 1741, appendix A). What is no digit is passed over: if it
 * took a digit's place, the checksums will show it.
 */
export async function* decodeBinHex(text: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let bits = 0;
  let bitCount = 0;
  let last = 0;
  let isAfterMark = false;
  for await (const chunk of text) {
    for (let at = 0; at < chunk.length; ) {
      if (overdue()) await breathe();
      const output = Buffer.allocUnsafe(Math.min(chunk.length, OUTPUT_BYTES) + LONGEST_RUN);
      let length = 0;
      while (at < chunk.length && length + LONGEST_RUN <= output.length) {
        const digit = DIGITS[chunk[at++]];
        if (digit < 0) continue;
        bits = (bits << 6) | digit;
        bitCount += 6;
        if (bitCount < 8) continue;
        bitCount -= 8;
        const byte = (bits >> bitCount) & 0xff;
        if (isAfterMark && byte > 0) {
          // `fill` is slow on short runs.
          for (const end = length + byte - 1; length < end; ) output[length++] = last;
        } else if (isAfterMark || byte !== RUN_MARK) {
          last = isAfterMark ? RUN_MARK : byte;
          output[length++] = last;
        }
        isAfterMark = !isAfterMark && byte === RUN_MARK;
      }
      yield output.subarray(0, length);
    }
  }
}
