import type { ByteReader } from '../../io/byte-reader.js';
import { SPACE } from '../../io/bytes.js';
import { damaged, truncated } from '../../io/expand-error.js';
import { hexValue } from '../hex.js';

const [FIRST_DIGIT, LAST_DIGIT, FOUR_ZEROS, ASCII85_END, HEX_END] = Buffer.from('!uz~>');

/** ISO 32000, section 7.4.2. Writers often leave out the closing `>`. */
export async function* decodeAsciiHex(reader: ByteReader): AsyncGenerator<Buffer> {
  let high = -1;
  for await (const chunk of reader.stream()) {
    const output = Buffer.allocUnsafe((chunk.length >> 1) + 1);
    let length = 0;
    let at = 0;
    for (; at < chunk.length; at++) {
      if (chunk[at] <= SPACE) continue;
      const value = hexValue(chunk[at]);
      if (value < 0) break;
      if (high >= 0) output[length++] = (high << 4) | value;
      high = high < 0 ? value : -1;
    }
    yield output.subarray(0, length);
    if (chunk[at] === HEX_END) break;
    if (at < chunk.length) throw damaged('the hexadecimal stream holds something that is no digit');
  }
  if (high >= 0) yield Buffer.of(high << 4);
}

/** ISO 32000, section 7.4.3. */
export async function* decodeAscii85(reader: ByteReader): AsyncGenerator<Buffer> {
  let group = 0;
  let digits = 0;
  // PostScript's opening mark has no place in a PDF, but is seen there.
  if ((await reader.fill(2)) && reader.buffer.toString('latin1', 0, 2) === '<~') reader.drop(2);
  for await (const chunk of reader.stream()) {
    const output = Buffer.allocUnsafe(chunk.length * 4);
    let length = 0;
    let at = 0;
    for (; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte <= SPACE) continue;
      if (byte === FOUR_ZEROS && digits === 0) digits = 5;
      else if (byte > LAST_DIGIT) break;
      else {
        group = group * 85 + byte - FIRST_DIGIT;
        digits++;
      }
      if (digits < 5) continue;
      if (group >= 2 ** 32) break;
      length = output.writeUInt32BE(group, length);
      group = digits = 0;
    }
    yield output.subarray(0, length);
    if (at === chunk.length) continue;
    if (chunk[at] !== ASCII85_END || digits === 1) throw damaged('the ASCII85 stream has an impossible group');
    // A last short group is filled up with the highest digit.
    const last = Buffer.alloc(4);
    last.writeUInt32BE(((group + 1) * 85 ** (5 - digits) - 1) >>> 0);
    if (digits > 0) yield last.subarray(0, digits - 1);
    return;
  }
  if (reader.position > 0) throw truncated('the ASCII85 stream');
}
