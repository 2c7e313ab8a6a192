import type { ByteReader } from '../../io/byte-reader.js';
import { damaged, truncated } from '../../io/expand-error.js';
import { KIB } from '../../io/limits.js';

const CLEAR = 256;
const END = 257;
const FIRST_FREE = 258;
const TABLE_SIZE = 4096;
const OUTPUT_BYTES = 64 * KIB;

/**
 * LZW as PDF and TIFF have it (ISO 32000, section 7.4.4).
 *
 * @param earlyChange 1 if codes widen one code early
 */
export async function* decodeLzw(reader: ByteReader, earlyChange: number): AsyncGenerator<Buffer> {
  const prefixes = new Uint16Array(TABLE_SIZE);
  const suffixes = new Uint8Array(TABLE_SIZE);
  const lengths = new Uint16Array(TABLE_SIZE).fill(1);
  for (let code = 0; code < CLEAR; code++) suffixes[code] = code;
  let output = Buffer.allocUnsafe(OUTPUT_BYTES + TABLE_SIZE);
  let length = 0;
  let free = FIRST_FREE;
  let previous = -1;
  let previousFirst = 0;
  let bits = 0;
  let bitCount = 0;
  for await (const chunk of reader.stream()) {
    for (let at = 0; at < chunk.length; at++) {
      bits = (bits << 8) | chunk[at];
      bitCount += 8;
      const width = Math.min(32 - Math.clz32(free + earlyChange), 12);
      if (bitCount < width) continue;
      bitCount -= width;
      const code = (bits >> bitCount) & ((1 << width) - 1);
      if (code === CLEAR) {
        free = FIRST_FREE;
        previous = -1;
        continue;
      }
      if (code === END || code > free || (code === free && previous < 0)) {
        yield output.subarray(0, length);
        if (code === END) return;
        throw damaged('the LZW stream has an impossible code');
      }
      const isAdding = previous >= 0 && free < TABLE_SIZE;
      if (isAdding) {
        prefixes[free] = previous;
        lengths[free] = lengths[previous] + 1;
        // Right for a code that names the entry being added. For any other it is set below.
        suffixes[free] = previousFirst;
      }
      for (let to = length + lengths[code] - 1, link = code; to >= length; to--, link = prefixes[link])
        output[to] = suffixes[link];
      previousFirst = output[length];
      if (isAdding) suffixes[free++] = previousFirst;
      previous = code;
      length += lengths[code];
      if (length < OUTPUT_BYTES) continue;
      yield output.subarray(0, length);
      output = Buffer.allocUnsafe(output.length);
      length = 0;
    }
  }
  yield output.subarray(0, length);
  if (reader.position > 0) throw truncated('the LZW stream');
}
